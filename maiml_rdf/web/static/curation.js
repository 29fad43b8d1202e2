const terms = [...document.querySelectorAll(".term")];
const status = document.querySelector("#status");
const STATE_AFTER = { accept: "accepted", reject: "rejected", undo: "open" };

const done = []; // each decision made here, with the state that it replaced
let current = null;
let pending = Promise.resolve();

// Keys are obeyed in the order they were pressed, however long the server takes over each.
function inTurn(step) {
  pending = pending.then(step).catch((error) => {
    status.value = error.message;
    status.className = "failed";
  });
}

function mark(term) {
  current?.removeAttribute("aria-current");
  current = term;
  term.setAttribute("aria-current", "true");
}

function goTo(term) {
  term.focus({ preventScroll: true });
  term.scrollIntoView({ block: "nearest" });
  mark(term);
}

function move(steps) {
  goTo(terms[terms.indexOf(current) + steps] ?? current);
}

async function send(form, action) {
  const body = new URLSearchParams(new FormData(form));
  body.set("action", action);
  const request = { method: "POST", body, headers: { Accept: "application/json" } };
  const response = await fetch(form.getAttribute("action"), request).catch(() => {
    throw new Error("The server does not answer. Is it still running?");
  });
  const reply = await response.json().catch(() => ({ message: response.statusText }));
  if (!response.ok) throw new Error(`Nothing was changed. ${reply.message}`);
  status.value = reply.message;
  status.className = "";
  return reply;
}

function choiceFor(term, reply) {
  const choices = [...term.querySelectorAll(".choice")];
  const known = choices.find((choice) => choice.elements.target.value === reply.target);
  if (known) return known;
  const choice = document.querySelector("#choice").content.firstElementChild.cloneNode(true);
  choice.elements.term.value = term.querySelector(".other").elements.term.value;
  choice.elements.target.value = reply.target;
  Object.assign(choice.querySelector("a"), { href: reply.url, textContent: reply.name });
  choice.dataset.chosen = "";
  term.querySelector(".choices").append(choice);
  return choice;
}

function show(choice, state) {
  choice.dataset.state = state;
  choice.hidden = state === "open" && "chosen" in choice.dataset;
}

function openChoices(term) {
  return term.querySelectorAll('.choice[data-state="open"]:not([hidden])');
}

async function decide(form, action) {
  if (!form) return;
  const term = form.closest(".term");
  const choice = choiceFor(term, await send(form, action));
  done.push({ choice, before: choice.dataset.state });
  show(choice, STATE_AFTER[action]);
  term.querySelector(".other").reset();
  goTo(term);
  if (action === "accept" || (action === "reject" && !openChoices(term).length)) move(1);
}

async function undo() {
  if (!done.length) throw new Error("Nothing to undo here. Earlier ones are under Decisions.");
  const { choice, before } = done.at(-1);
  await send(choice, Object.keys(STATE_AFTER).find((action) => STATE_AFTER[action] === before));
  done.pop();
  show(choice, before);
  goTo(choice.closest(".term"));
}

const acceptNumber = (number) => () =>
  decide(current.querySelectorAll(".choice:not([hidden])")[number - 1], "accept");

const KEYS = {
  j: () => move(1),
  k: () => move(-1),
  a: () => decide(openChoices(current)[0], "accept"),
  r: () => decide(openChoices(current)[0], "reject"),
  c: () => current.querySelector(".other").elements.target.focus(),
  u: undo,
  1: acceptNumber(1),
  2: acceptNumber(2),
  3: acceptNumber(3),
};

function obeyKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("input, select")) {
    if (event.key === "Escape") goTo(current);
    return;
  }
  const key = event.key.toLowerCase();
  if (!Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  // A key held down must not decide on terms that nobody has read.
  if (!event.repeat || "jk".includes(key)) inTurn(KEYS[key]);
}

for (const term of terms) {
  term.addEventListener("focusin", () => mark(term));
  term.addEventListener("submit", (event) => {
    event.preventDefault();
    inTurn(() => decide(event.target, event.submitter.value));
  });
}
if (terms.length) {
  document.addEventListener("keydown", obeyKey);
  mark(terms[0]);
}
