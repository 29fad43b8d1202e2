const SHORTEST_DRAG = 4; // pixels
const latest = new Map(); // the address last asked for, by card

// The page at `address` holds a newer card with the same id.
async function reload(card, address) {
  latest.set(card.id, address);
  card.setAttribute("aria-busy", "true");
  let fresh;
  try {
    const text = await (await fetch(address)).text();
    const page = new DOMParser().parseFromString(text, "text/html");
    fresh = page.getElementById(card.id) ?? page.querySelector(".problem");
  } catch {
    fresh = null;
  }
  if (latest.get(card.id) !== address) return;
  fresh ??= Object.assign(document.createElement("p"), {
    className: "problem",
    textContent: "The server does not answer. Is it still running?",
  });
  const focused = [...(card.elements ?? [])].indexOf(document.activeElement);
  card.replaceWith(fresh);
  if (focused >= 0) fresh.elements?.[Math.min(focused, fresh.elements.length - 1)].focus();
}

function redraw(form, low = form.elements.low.value, high = form.elements.high.value) {
  const choices = new URLSearchParams(new FormData(form));
  choices.set("low", low);
  choices.set("high", high);
  reload(form, `${form.action}?${choices}`);
}

const nearView = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      nearView.unobserve(target);
      reload(target, target.dataset.later);
    }
  },
  { rootMargin: "400px" },
);
for (const card of document.querySelectorAll("[data-later]")) {
  card.querySelector(".empty").textContent = "Loading…";
  nearView.observe(card);
}

document.addEventListener("submit", (event) => {
  if (!event.target.matches(".plot")) return;
  event.preventDefault();
  redraw(event.target);
});
document.addEventListener("change", ({ target }) => {
  if (target.name === "x") redraw(target.form, "", "");
  if (target.name === "y") redraw(target.form);
});
document.addEventListener("click", ({ target }) => {
  if (target.name === "whole") redraw(target.form, "", "");
});

document.addEventListener("pointerdown", (down) => {
  const frame = down.target;
  if (!frame.matches(".plot .frame") || down.button) return;
  const box = frame.getBoundingClientRect();
  const band = frame.previousElementSibling;
  const share = (event) => Math.min(1, Math.max(0, (event.clientX - box.left) / box.width));
  const span = (event) => [share(down), share(event)].sort((a, b) => a - b);
  frame.setPointerCapture(down.pointerId);
  frame.onpointermove = (event) => {
    const [from, to] = span(event).map((part) => part * frame.width.baseVal.value);
    band.setAttribute("x", from);
    band.setAttribute("width", to - from);
  };
  frame.onpointerup = frame.onpointercancel = (event) => {
    frame.onpointermove = frame.onpointerup = frame.onpointercancel = null;
    band.setAttribute("width", 0);
    if (event.type !== "pointerup" || Math.abs(event.clientX - down.clientX) < SHORTEST_DRAG) return;
    const [low, high] = [Number(frame.dataset.low), Number(frame.dataset.high)];
    // As many digits as tell one pixel from the next.
    const digits = 4 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low)));
    const valueAt = (part) => Number((low + part * (high - low)).toPrecision(digits));
    redraw(frame.closest("form"), ...span(event).map(valueAt));
  };
});
