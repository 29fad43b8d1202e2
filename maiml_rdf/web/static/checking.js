// Each request checks a little more of a large lake. Nothing is checked while nobody is looking.
const pause = () => new Promise((resume) => setTimeout(resume, 300));

const address = new URL(location);
address.searchParams.set("more", "1");

let page = document;
while (page.querySelector("[data-unfinished]")) {
  await pause();
  if (document.hidden) continue;
  const response = await fetch(address);
  page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const shown of document.querySelectorAll("[data-renewed]")) {
    const fresh = page.getElementById(shown.id);
    if (fresh && fresh.innerHTML !== shown.innerHTML) replaceKeepingFocus(shown, fresh);
  }
}

function replaceKeepingFocus(shown, fresh) {
  const focused = [...shown.querySelectorAll("a")].indexOf(document.activeElement);
  shown.replaceChildren(...fresh.cloneNode(true).childNodes);
  shown.querySelectorAll("a")[focused]?.focus({ preventScroll: true });
}
