const LONGEST_URL = 8000;
const form = document.querySelector("#editor");
const editor = form.elements.query;

const chosen = document.querySelector(".examples [aria-current]");
if (chosen) chosen.closest(".examples").scrollTop = chosen.offsetTop - 100;

editor.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    form.requestSubmit();
  }
});

// A query that fits in the address can be bookmarked, shared and gone back to.
form.addEventListener("submit", () => {
  form.method = encodeURIComponent(editor.value).length < LONGEST_URL ? "get" : "post";
});
