// Sends the forms that record decisions. On a term's card the outcome is shown in place, with an
// Undo that names the decision by its id. Any other form goes on to a fresh page.

const terms = [...document.querySelectorAll(".term")];
const status = document.querySelector("#status");

const steps = []; // what was sent from the cards and not undone, the newest last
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

function move(count) {
  goTo(terms[terms.indexOf(current) + count] ?? current);
}

function tell(message, tone = "") {
  if (status) Object.assign(status, { value: message, className: tone });
}

// Decisions reach the server in the order in which they were made.
function inTurn(work) {
  pending = pending.then(work).catch(reportError);
}

// Gives the server's reply. If there is none but a refusal, shows that beside `place`.
async function post(address, body, place) {
  document.querySelector(".refusal")?.remove();
  let message = "The server does not answer, so the decision may not have been recorded.";
  try {
    const response = await fetch(address, { method: "POST", body, headers: { Accept: "application/json" } });
    const reply = await response.json().catch(() => null);
    if (response.ok && reply) return reply;
    message = reply?.message ?? `The server refused: ${response.status} ${response.statusText}.`;
  } catch {}
  const problem = Object.assign(document.createElement("p"), { className: "problem refusal", role: "alert", textContent: message });
  const term = place.closest(".term");
  if (term) term.querySelector(".outcomes").before(problem);
  else (place.closest("li, .outcome") ?? place).after(problem);
  problem.scrollIntoView({ block: "nearest" });
  if (term) tell(`${term.ariaLabel}: ${message.replace("\n", " ")}`, "failed");
  return null;
}

// A suggestion or a row in force looks as the newest standing step on it left it.
function redraw(term) {
  const own = steps.filter((step) => step.term === term);
  for (const choice of term.querySelectorAll(".choice")) {
    const last = own.findLast((step) => step.target === choice.dataset.target && !step.under);
    choice.dataset.state = last?.action ?? "";
  }
  for (const row of term.querySelectorAll(".in-force")) {
    row.classList.toggle("outdated", own.some((step) => step.action === "unmap" || step.form === row));
  }
}

function drop(step) {
  steps.splice(steps.indexOf(step), 1);
  step.outcome?.remove();
  redraw(step.term);
}

function showOutcome(step, reply) {
  const outcome = document.querySelector("#outcome").content.firstElementChild.cloneNode(true);
  outcome.querySelector(".said").textContent = reply.message;
  const blank = outcome.querySelector(".notice");
  blank.replaceWith(...reply.notes.map((note) => Object.assign(blank.cloneNode(), { textContent: note })));
  outcome.querySelector("button").ariaLabel = `Undo: ${reply.message}`;
  step.term.querySelector(".outcomes").append(outcome);
  if (step.term === current) outcome.scrollIntoView({ block: "nearest" });
  Object.assign(step, { outcome, decision: reply.decision, target: reply.target });
}

// The card changes at once, so that the next key acts on what is seen, and changes back if need be.
function decide(form, button, address, body) {
  const term = form.closest(".term");
  const target = button.closest(".choice")?.dataset.target;
  const step = { term, form, target, action: button.value, under: body.get("under") };
  steps.push(step);
  redraw(term);
  inTurn(async () => {
    const reply = await post(address, body, form);
    if (reply) tell([reply.message, ...reply.notes].join("\n"), reply.notes.length ? "warned" : "");
    if (!reply?.decision) return drop(step);
    showOutcome(step, reply);
    redraw(term);
    const typed = form.querySelector("input[list]");
    if (target || !typed || typed.value !== body.get("target")) return;
    typed.value = "";
    const isSettled = form.matches(".mapping") && !step.under && !reply.notes.length;
    if (isSettled && document.activeElement === typed) move(1);
  });
}

// Which step is meant is settled in turn, when all that went before have been answered.
function undo(isMeant) {
  const earlier = [...steps];
  inTurn(async () => {
    const step = earlier.findLast((each) => steps.includes(each) && isMeant(each));
    if (!step) return tell("Nothing to undo here. Earlier decisions are under Decisions.", "failed");
    const address = step.form.getAttribute("action");
    const reply = await post(address, new URLSearchParams({ action: "undo", decision: step.decision }), step.form);
    if (!reply) return;
    drop(step);
    tell(reply.message);
    goTo(step.term);
  });
}

async function decideAndLeave(form, address, body) {
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  body.set("leave", "on");
  const reply = await post(address, body, form);
  if (!reply) form.ariaBusy = null;
  else if (reply.next.replace(/\?$/, "") === location.pathname + location.search) location.reload();
  else location.assign(reply.next);
}

// A page that comes back from the browser's history would show the state before the decision.
addEventListener("pageshow", (event) => event.persisted && document.querySelector("[aria-busy]") && location.reload());

document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  if (!form.matches(".decision")) return;
  event.preventDefault();
  if (form.closest(".term")) mark(form.closest(".term")); // Safari gives a clicked button no focus
  const address = button.getAttribute("formaction") ?? form.getAttribute("action");
  const body = new FormData(form, button);
  if (!form.closest(".term")) decideAndLeave(form, address, body);
  else if (button.value === "undo") undo((step) => step.outcome?.contains(form));
  else decide(form, button, address, body);
});

// The second click of a double click may land on a button that has only just come under the pointer.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest(".decision button")) event.preventDefault();
});

// Accept says when it would record anything but a plain exact match.
document.addEventListener("input", ({ target: { form } }) => {
  if (!form?.matches(".mapping")) return;
  const { match, under, unit, about } = form.elements;
  const isConditional = [under, unit, about].some((field) => field?.value.trim());
  const label = match.value !== "exact" ? `Accept as ${match.value}` : isConditional ? "Accept with conditions" : "Accept";
  for (const button of form.querySelectorAll('.choice [value="accept"]')) button.textContent = label;
});

const openChoices = () => [...current.querySelectorAll(".choice")].filter((choice) => !choice.dataset.state);

function press(place, action) {
  const button = place?.querySelector(`button[value="${action}"]`);
  if (!button) return;
  button.click();
  const staysOpen = button.form.elements.under?.value || (action === "reject" && openChoices().length);
  move(staysOpen ? 0 : 1);
}

const acceptNumber = (number) => () => press(current.querySelectorAll(".choice")[number - 1], "accept");

const KEYS = {
  j: () => move(1),
  k: () => move(-1),
  a: () => press(openChoices()[0], "accept"),
  r: () => press(openChoices()[0], "reject"),
  s: () => press(current, "skip"),
  c: () => current.querySelector(".mapping").elements.target.focus(),
  u: () => undo(() => true),
  1: acceptNumber(1),
  2: acceptNumber(2),
  3: acceptNumber(3),
};

function obeyKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("input, select, textarea")) {
    if (event.key === "Escape") goTo(current);
    return;
  }
  const key = event.key.toLowerCase();
  if (!Object.hasOwn(KEYS, key)) return;
  event.preventDefault();
  // A key held down must not decide on terms that nobody has read.
  if (!event.repeat || "jk".includes(key)) KEYS[key]();
}

for (const term of terms) term.addEventListener("focusin", () => mark(term));
if (terms.length) {
  document.addEventListener("keydown", obeyKey);
  mark(document.querySelector(".term:target") ?? terms[0]);
}
