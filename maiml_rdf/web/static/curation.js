const terms = [...document.querySelectorAll(".term")];
const status = document.querySelector("#status");
const STATE_AFTER = { accept: "accepted", reject: "rejected", undo: "open" };
const ACTION_FOR = { accepted: "accept", rejected: "reject", open: "undo" };

let done = []; // each decision made here, with the state that it replaced
let current = null;
let pending = Promise.resolve();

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

function tell(message, isFailure = false) {
  status.value = message;
  status.classList.toggle("failed", isFailure);
}

async function post(address, body) {
  const request = { method: "POST", body, headers: { Accept: "application/json" } };
  const response = await fetch(address, request).catch(() => {
    throw new Error("The server does not answer. Is it still running?");
  });
  const reply = await response.json().catch(() => ({ message: response.statusText }));
  if (!response.ok) throw new Error(reply.message);
  return reply;
}

// Decisions reach the server in the order they were made. Gives null for one that it refused.
function send(form, action) {
  const body = new URLSearchParams(new FormData(form));
  body.set("action", action);
  const term = form.closest(".term");
  const problem = term.querySelector(".problem");
  problem.hidden = true;
  pending = pending.then(async () => {
    try {
      const reply = await post(form.getAttribute("action"), body);
      tell(reply.message);
      return reply;
    } catch (error) {
      Object.assign(problem, { textContent: error.message, hidden: false });
      tell(`Nothing was changed for ${term.ariaLabel}.`, true);
      return null;
    }
  });
  return pending;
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

// The page changes at once, so that the next key acts on what is seen, and changes back if need be.
async function change(choice, state) {
  const before = choice.dataset.state;
  show(choice, state);
  const reply = await send(choice, ACTION_FOR[state]);
  if (!reply && choice.dataset.state === state) show(choice, before);
  return reply;
}

async function decide(choice, action) {
  if (!choice || choice.dataset.state === STATE_AFTER[action]) return;
  const term = choice.closest(".term");
  const step = { choice, before: choice.dataset.state };
  const changing = change(choice, STATE_AFTER[action]);
  done.push(step);
  goTo(term);
  if (action === "accept" || (action === "reject" && !openChoices(term).length)) move(1);
  if (!(await changing)) done = done.filter((other) => other !== step);
}

async function chooseOther(form) {
  const reply = await send(form, "accept");
  if (!reply) return;
  const choice = choiceFor(form.closest(".term"), reply);
  done.push({ choice, before: choice.dataset.state });
  show(choice, "accepted");
  form.reset();
  if (form.contains(document.activeElement)) move(1);
}

async function undo() {
  const step = done.pop();
  if (!step) return tell("Nothing to undo here. Earlier ones are under Decisions.", true);
  goTo(step.choice.closest(".term"));
  await change(step.choice, step.before);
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
  if (!event.repeat || "jk".includes(key)) KEYS[key]();
}

for (const term of terms) {
  term.addEventListener("focusin", () => mark(term));
  term.addEventListener("submit", (event) => {
    event.preventDefault();
    if (event.target.matches(".other")) chooseOther(event.target);
    else decide(event.target, event.submitter.value);
  });
}
if (terms.length) {
  document.addEventListener("keydown", obeyKey);
  mark(terms[0]);
}
