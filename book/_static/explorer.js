// Makes each explorer's controls pick one of the frames that the build stored.
document.addEventListener("DOMContentLoaded", () => {
  for (const form of document.querySelectorAll("form.explorer")) {
    const { texts, sources, captions } = JSON.parse(form.dataset.frames);
    const image = form.querySelector("img");
    const caption = form.querySelector(".explorer-caption");
    const inputs = texts.map((_, control) => form.elements[`${form.id}-${control}`]);
    const loading = new Map();

    const setting = () => inputs.map((input) => Number(input.value));
    // Frames are stored with the last control changing fastest.
    const frameOf = (positions) =>
      positions.reduce((frame, at, control) => frame * texts[control].length + at, 0);

    function load(frame) {
      if (!loading.has(frame)) {
        const loaded = new Promise((resolve) => {
          const copy = new Image();
          copy.onload = () => resolve(copy);
          copy.onerror = () => {
            loading.delete(frame);
            resolve(null);
          };
          copy.src = sources[frame];
        });
        loading.set(frame, loaded);
      }
      return loading.get(frame);
    }

    function loadWithinOneMove() {
      const positions = setting();
      texts.forEach((values, control) =>
        values.forEach((_, at) => load(frameOf(positions.map((p, c) => (c === control ? at : p))))),
      );
    }

    async function show() {
      const positions = setting();
      inputs.forEach((input, control) => {
        if (input.type !== "range") return;
        const text = texts[control][positions[control]];
        input.setAttribute("aria-valuetext", text);
        input.nextElementSibling.textContent = text;
      });
      const frame = frameOf(positions);
      const loaded = await load(frame);
      if (frame !== frameOf(setting())) return; // the reader has moved on
      image.style.visibility = loaded ? "" : "hidden";
      if (loaded) image.src = sources[frame];
      caption.textContent = loaded ? captions[frame] : "This picture could not be loaded.";
      loadWithinOneMove();
    }

    form.addEventListener("input", show);
    form.addEventListener("focusin", loadWithinOneMove);
    form.addEventListener("pointerenter", loadWithinOneMove);
    form.addEventListener("submit", (event) => event.preventDefault());
  }
});
