const SHORTEST_DRAG = 4; // pixels
const WHOLE = { low: "", high: "" };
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

// The page's own address keeps the choices, so that a reload or a bookmark shows the same.
function redraw(form, changes = {}) {
  const choices = new URLSearchParams(new FormData(form));
  for (const [name, value] of Object.entries(changes)) choices.set(name, value);
  for (const name of ["low", "high", "at", "peak"]) if (!choices.get(name)) choices.delete(name);
  const [here, there] = [new URL(location), new URL(form.action)];
  there.search = choices;
  if (here.pathname === there.pathname) here.search = choices;
  else here.searchParams.set(form.id, choices);
  history.replaceState(null, "", here);
  reload(form, there.href);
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
  redraw(event.target, event.submitter?.name === "peak" ? { peak: event.submitter.value } : {});
});
document.addEventListener("change", ({ target }) => {
  if (!target.matches(".plot :is(select, [type=checkbox])")) return;
  redraw(target.form, ["x", "first", "second"].includes(target.name) ? WHOLE : {});
});
document.addEventListener("click", ({ target }) => {
  if (target.name === "whole") redraw(target.form, WHOLE);
});

function pickScan(chromatogram, time) {
  const { clock } = chromatogram.dataset;
  if (!clock || chromatogram.elements.at) return;
  for (const form of document.querySelectorAll("form[data-clock]:has([name=at])")) {
    if (form.dataset.clock === clock) redraw(form, { at: time });
  }
}

document.addEventListener("pointerdown", (down) => {
  const frame = down.target;
  if (!frame.matches(".plot .frame") || down.button) return;
  const box = frame.getBoundingClientRect();
  const band = frame.previousElementSibling;
  const share = (event) => Math.min(1, Math.max(0, (event.clientX - box.left) / box.width));
  const span = (event) => [share(down), share(event)].sort((a, b) => a - b);
  frame.setPointerCapture(down.pointerId);
  frame.onpointermove = (event) => {
    const [from, to] = span(event);
    band.setAttribute("x", from * box.width);
    band.setAttribute("width", (to - from) * box.width);
  };
  frame.onpointerup = frame.onpointercancel = (event) => {
    frame.onpointermove = frame.onpointerup = frame.onpointercancel = null;
    band.setAttribute("width", 0);
    if (event.type !== "pointerup") return;
    const [low, high] = [Number(frame.dataset.low), Number(frame.dataset.high)];
    const [left, right] = "descends" in frame.dataset ? [high, low] : [low, high];
    // As many digits as tell one pixel from the next.
    const digits = 4 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low)));
    const [from, to] = span(event).map((part) => `${Number((left + part * (right - left)).toPrecision(digits))}`);
    if (Math.abs(event.clientX - down.clientX) < SHORTEST_DRAG) pickScan(frame.closest("form"), from);
    else redraw(frame.closest("form"), { low: from, high: to });
  };
});
