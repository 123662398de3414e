// Search shows an excerpt by fetching each page, which a browser forbids on file://.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// Paper cannot be clicked, so print the solutions unfolded.
addEventListener("beforeprint", () => {
  for (const solution of document.querySelectorAll("details.solution")) solution.open = true;
});
