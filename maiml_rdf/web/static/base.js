// On a small screen the form fills the view, and what it brought would go unseen below it.
const outcome = document.querySelector("main .problem") ?? document.querySelector("[data-outcome]");
const isFreshVisit = performance.getEntriesByType("navigation")[0]?.type === "navigate";
addEventListener("load", () => {
  if (outcome && isFreshVisit && !location.hash && outcome.getBoundingClientRect().top > innerHeight - 160) {
    outcome.scrollIntoView({ block: outcome.matches(".problem") ? "center" : "start" });
  }
});

// Facets stand beside their list where there is room, and would otherwise push it out of sight.
if (!matchMedia("(min-width: 60rem)").matches) document.querySelector(".facets")?.removeAttribute("open");
