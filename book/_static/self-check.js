// Marks a typed answer against the same ranges that reliabook.exercises.check uses.
document.addEventListener("DOMContentLoaded", () => {
  // The numbers that the text may mean: "1,250" has two readings, and so has "12%".
  function readings(text) {
    const typed = text.replace(/\s/g, "").replace("\u2212", "-");
    const digits = typed.replace(/%$/, "");
    const spellings = [digits.replace(",", ".")];
    if (/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits)) {
      spellings.push(digits.replaceAll(",", ""));
    }
    const numbers = spellings.filter(Boolean).map(Number).filter(Number.isFinite);
    return digits === typed ? numbers : numbers.flatMap((number) => [number, number / 100]);
  }

  for (const form of document.querySelectorAll("form.self-check")) {
    const { ranges, otherwise } = JSON.parse(atob(form.dataset.key));
    const input = form.querySelector("input");
    const reply = form.querySelector("[role=status]");

    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const numbers = readings(input.value);
      const found = ranges.findIndex(([low, high]) => numbers.some((x) => low <= x && x <= high));
      if (!numbers.length) reply.textContent = "Type one number, without its unit.";
      else reply.textContent = found < 0 ? otherwise : ranges[found][2];
      form.classList.toggle("right", found === 0);
    });
    input.addEventListener("input", () => {
      reply.textContent = "";
      form.classList.remove("right");
    });
  }
});
