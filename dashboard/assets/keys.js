// The keyboard, and the line in which a numeral or a key is typed.
//
// That line is no region of the page, so that no redrawing can take it from under the user's hands.

const typing = (() => {
  const QUESTIONS = { pin: ["Numeral", "V7, or G: ii6"], "set-key": ["Key", "G, or f# for minor"] };
  const form = () => document.getElementById("typing");

  function close() {
    form().elements.answer.blur();
    form().hidden = true;
  }

  function open(name, text = "") {
    const [question, placeholder] = QUESTIONS[name];
    form().hidden = false;
    form().querySelector("label span").textContent = question;
    form().querySelector("[data-submit]").dataset.submit = name;
    Object.assign(form().elements.answer, { value: text, placeholder }).focus();
  }

  document.addEventListener("submit", ({ target }) => target === form() && close());
  document.addEventListener("reset", ({ target }) => target === form() && close());

  // Takes a key that was pressed before the line could open.
  function feed({ key }) {
    if (key === "Enter") form().requestSubmit();
    else if (key.length === 1) form().elements.answer.value += key;
  }

  return { open, close, feed, isOpen: () => !form().hidden };
})();

(() => {
  const MOVES = { ArrowLeft: ["step", -1], ArrowRight: ["step", 1], PageUp: ["turn", -1], PageDown: ["turn", 1] };
  let holding = false;
  const held = [];

  function press({ key, shiftKey, ctrlKey, metaKey, repeat }) {
    const letter = key.length === 1 ? key.toLowerCase() : key;
    const { keys } = actions.frame();
    if (ctrlKey || metaKey) actions.act(letter === "y" || shiftKey ? "redo" : "undo");
    else if (MOVES[key]) {
      const [name, step] = MOVES[key];
      if (!repeat || !actions.isBusy()) actions.act(shiftKey && name === "step" ? "extend" : name, step);
    } else if (letter === "r") {
      // What the next keys mean depends on the answer, so they wait for it.
      holding = true;
      actions.act("review");
      actions.after(() => {
        holding = false;
        while (held.length && !holding) (typing.isOpen() ? typing.feed : press)(held.shift());
      });
    } else if (keys[letter]) {
      if (!repeat || !actions.isBusy()) actions.act(...keys[letter]);
    } else if (keys.t && "iv".includes(letter)) typing.open("pin", key);
    else return false;
    return true;
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Escape" && target.closest("#typing")) typing.close();
    if (!actions.frame() || target.closest("input, select, [role=slider]")) return;
    if (["Enter", " "].includes(key) && target.closest("button, summary")) return;
    // On many keyboards a bracket needs Alt, or Ctrl and Alt.
    if (event.altKey ? !"[]".includes(key) : (event.ctrlKey || event.metaKey) && !/^[zy]$/i.test(key)) return;
    const pressed = event.altKey ? { key } : event;
    if (holding && key !== "Tab" ? held.push(pressed) : press(pressed)) event.preventDefault();
  });
})();
