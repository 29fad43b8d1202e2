// Each list of entries ends in an empty one, and typing in that makes another.
for (const entries of document.querySelectorAll(".entries")) {
  const blank = entries.lastElementChild.cloneNode(true);
  blank.querySelector("input").autofocus = false;
  const tidy = () => {
    if (entries.lastElementChild.querySelector("input").value) entries.append(blank.cloneNode(true));
    for (const entry of entries.children) {
      entry.querySelector(".remove").hidden = entry === entries.lastElementChild;
    }
  };
  entries.addEventListener("input", tidy);
  entries.addEventListener("click", ({ target }) => {
    if (!target.matches(".remove")) return;
    const entry = target.closest(".entry");
    entry.nextElementSibling.querySelector("input").focus();
    entry.remove();
  });
  tidy();
}

// The units offered are those that the files give the chosen concept in.
document.addEventListener("focusin", ({ target }) => {
  if (target.name !== "unit") return;
  const name = target.previousElementSibling.value;
  const concept = [...document.querySelector("#concepts").options].find((o) => o.value === name);
  const units = JSON.parse(concept?.dataset.units ?? "[]");
  target.list.replaceChildren(...units.map((unit) => new Option(unit)));
});
