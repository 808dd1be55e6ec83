// Choosing a chord by pointer or keyboard, lighting and explaining it, and following the player.
// Whatever came from the user's file is set as text. Only our own engravings are set as markup.

const sheet = (() => {
  const NEAR = 1e-3;
  const find = (selector) => document.querySelector(selector);
  const facts = JSON.parse(find("#facts").textContent);
  const { chords, first, last } = facts;
  const [opening, closing] = facts.window;
  const score = find(".score");
  const phone = matchMedia("screen and (max-width: 40rem)");
  const wide = { nodes: [...score.children], bands: facts.bands };
  const doubtful = Object.keys(chords).map(Number).filter((index) => chords[index].doubtful);
  let narrow = null;
  let layout = null;
  let chosen = null; // the index of the chord that is lit
  let ended = false; // whether the player has reached the last chord, so that it starts again from the top
  const undo = [];

  const label = (index) => document.getElementById(`chord-${index}`);
  const overlaps = ({ start, end }, from, to) => from < end - NEAR && to > start + NEAR;
  const percent = (share) => (share < 0.005 ? "under 1%" : `${Math.round(100 * share)}%`);

  function element(tag, className, ...children) {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  }

  function shape(tag, attributes) {
    const made = document.createElementNS(score.querySelector("svg").namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  function engraving(markup) {
    return [...Object.assign(document.createElement("template"), { innerHTML: markup }).content.children];
  }

  // Makes buttons of the labels, and underlines the doubtful ones.
  function dress() {
    for (const each of score.querySelectorAll(".chord-label:not([role])")) {
      const chord = chords[each.dataset.chord];
      each.setAttribute("role", "button");
      each.setAttribute("tabindex", each.dataset.chord == first ? 0 : -1);
      each.setAttribute("aria-label", `${chord.place}: ${chord.label}${chord.doubtful ? ", doubtful" : ""}`);
      if (!chord.doubtful) continue;
      const [x, y, width, height] = ["x", "y", "width", "height"].map((n) => +each.querySelector(".box").getAttribute(n));
      each.classList.add("doubtful");
      each.append(shape("path", { class: "underline", d: `M${x + 50} ${y + height + 10}h${width - 70}` }));
    }
  }

  // A phone gets shorter lines, where the page has them. Paper never does.
  function arrange(printing) {
    const small = phone.matches && !printing && facts.narrow.lines.length > 0;
    if (small) narrow ??= { nodes: engraving(facts.narrow.lines.join("")), bands: facts.narrow.bands };
    const wanted = small ? narrow : wide;
    if (wanted === layout) return;
    if (layout || small) score.replaceChildren(...wanted.nodes);
    layout = wanted;
    dress();
    light();
  }

  function flag(target, name) {
    target.classList.add(name);
    undo.push(() => target.classList.remove(name));
  }

  const onsetOf = (head) => Number(head.dataset.onset);

  function lightHeads(line, chord, sounding) {
    const outside = new Set(facts.outside.filter(([, from, to]) => overlaps(chord, from, to)).map(([row]) => row));
    for (const [row, , end] of sounding) {
      const heads = [...line.getElementsByClassName(`note-${row}`)];
      const onsets = heads.map(onsetOf);
      heads.forEach((head, place) => {
        if (!overlaps(chord, onsets[place] + 0.01, (onsets[place + 1] ?? end) - 0.01)) return;
        flag(head, "lit");
        if (outside.has(row)) flag(head, "outside");
      });
    }
  }

  function light() {
    for (const step of undo.splice(0)) step();
    find(".cursor").hidden = chosen === null;
    if (chosen === null) return;
    const chord = chords[chosen];
    const sounding = facts.notes.filter(([, onset, end]) => overlaps(chord, onset, end));
    find(".cursor").style.left = `${(100 * Math.max(0, chord.start - opening)) / (closing - opening)}%`;
    flag(label(chosen), "selected");
    layout.bands.forEach(({ top, bottom, chords: edges }, place) => {
      const [, left, right] = edges.find(([index]) => index === chosen) ?? [];
      if (left === undefined) return;
      const line = layout.nodes[place].querySelector("svg");
      const size = { width: Math.max(right - left, 100), height: bottom - top + 400 };
      const band = shape("rect", { class: "band", x: left, y: top - 200, ...size });
      line.prepend(band);
      undo.push(() => band.remove());
      lightHeads(line, chord, sounding);
    });
  }

  function explain() {
    document.body.classList.toggle("chosen", chosen !== null);
    if (chosen === null) return find(".why").replaceChildren();
    const chord = chords[chosen];
    const reading = (name) => engraving(facts.readings[name])[0];
    const sure = chord.pinned ? " · pinned" : chord.confidence === null ? "" : ` · ${percent(chord.confidence)} likely`;
    const rivals = chord.rivals.map(([name, share, text]) =>
      element("li", "rival", reading(name), element("span", "detail", percent(share)), element("p", "", text)),
    );
    find(".why").replaceChildren(
      element("h2", "", reading(chord.label), chord.symbol),
      element("p", "detail", chord.place + sure, chord.doubtful ? element("b", "warning", " · doubtful") : ""),
      element("p", "summary", chord.summary),
      ...(rivals.length ? [element("h3", "", "Other readings"), element("ul", "", ...rivals)] : []),
    );
    find(".panel").scrollTop = 0;
  }

  // Scrolls until the chord's line is between the toolbar and the panel. If it is too tall, its labels show.
  function reveal() {
    const scroller = label(chosen).closest(".scroller");
    const panel = find(".panel");
    const ceiling = find(".toolbar").offsetHeight;
    const floor = getComputedStyle(panel).position === "fixed" ? panel.getBoundingClientRect().top : innerHeight;
    const { top, bottom, left, right } = scroller.getBoundingClientRect();
    if (top < ceiling || bottom > floor) scrollBy(0, Math.max(top - ceiling - 8, bottom - floor));
    const box = label(chosen).getBoundingClientRect();
    if (box.left < left || box.right > right - 30) scroller.scrollLeft += box.left - left - 40;
  }

  function show(index) {
    chosen = index;
    light();
    explain();
  }

  // The user's own choice. Playing goes on from there.
  function choose(index, { scroll = true } = {}) {
    if (last < first) return;
    const playing = document.body.classList.contains("playing");
    player.stop();
    ended = false;
    show(Math.min(Math.max(index, first), last));
    score.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    label(chosen).setAttribute("tabindex", 0);
    if (scroll) reveal();
    if (!document.activeElement.matches(".controls *")) label(chosen).focus({ preventScroll: true });
    if (playing) player.toggle();
  }

  function chordAt(time) {
    let index = first;
    while (index < last && chords[index + 1].start <= time) index++;
    return index;
  }

  // A head may stand to the left of its chord, and the hole in a white one counts as the head.
  function noteUnder({ target, clientX, clientY }) {
    const heads = [...(target.closest(".scroller")?.querySelectorAll("[data-note] .notehead") ?? [])];
    const touched = heads.find((head) => {
      const { left, top, right, bottom } = head.getBoundingClientRect();
      return left - 1 <= clientX && clientX <= right + 1 && top - 1 <= clientY && clientY <= bottom + 1;
    });
    return (target.closest(".notehead") ?? touched ?? target).closest("[data-note]");
  }

  function chordUnder(event) {
    const { target, clientX, clientY } = event;
    const named = target.closest(".chord-label");
    if (named) return Number(named.dataset.chord);
    const note = noteUnder(event);
    if (note) return chordAt(onsetOf(note) + NEAR);
    const place = layout.nodes.indexOf(target.closest(".scroller"));
    if (place < 0) return undefined;
    const toLine = layout.nodes[place].querySelector("svg").getScreenCTM().inverse();
    const { x } = new DOMPoint(clientX, clientY).matrixTransform(toLine);
    const edges = layout.bands[place].chords;
    return (edges.findLast(([, left]) => left <= x) ?? edges[0])?.[0];
  }

  const actions = {
    play: () => player.toggle(),
    previous: () => choose((chosen ?? first) - 1),
    next: () => choose((chosen ?? first - 1) + 1),
    start: () => choose(first),
    end: () => choose(last),
    doubt: () => doubtful.length && choose(doubtful.find((index) => index > (chosen ?? -1)) ?? doubtful[0]),
    close() {
      player.stop();
      if (chosen !== null && document.activeElement.matches(".close")) label(chosen).focus({ preventScroll: true });
      show(null);
    },
    enter: () => choose(Number(document.activeElement.dataset.chord)),
  };
  const KEYS = { " ": "play", ArrowLeft: "previous", ArrowRight: "next", Home: "start", End: "end", d: "doubt",
    D: "doubt", Escape: "close", Enter: "enter" };

  // A control that the pointer has used gives the keyboard back, so that Enter does not press it again.
  function release(control) {
    control.blur();
    if (chosen !== null) label(chosen).focus({ preventScroll: true });
  }

  document.addEventListener("click", (event) => {
    const control = event.target.closest("button, summary");
    if (control) {
      actions[control.className]?.();
      if (event.detail > 0) release(control);
      return;
    }
    const link = event.target.closest('a[href^="#chord-"]');
    const index = link ? Number(link.getAttribute("href").slice("#chord-".length)) : chordUnder(event);
    if (index === undefined) return;
    event.preventDefault();
    choose(index, { scroll: Boolean(link) });
    const covered = label(chosen).getBoundingClientRect().bottom > find(".panel").getBoundingClientRect().top;
    if (covered && getComputedStyle(find(".panel")).position === "fixed") reveal();
  });

  // Each key does the same wherever the focus is. Only Enter presses a button.
  document.addEventListener("keydown", (event) => {
    const action = KEYS[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    if (action === "enter" && !event.target.matches(".chord-label")) return;
    event.preventDefault();
    if (!(event.repeat && action === "play")) actions[action]();
  });
  // Firefox presses a button when Space comes up.
  document.addEventListener("keyup", (event) => event.key === " " && event.preventDefault());

  find(".speed").addEventListener("change", () => document.body.classList.contains("playing") && choose(chosen ?? first));
  phone.addEventListener("change", () => arrange(false));
  addEventListener("beforeprint", () => arrange(true));
  addEventListener("afterprint", () => arrange(false));
  find(".controls").hidden = find(".panel").hidden = false;
  find(".doubt").disabled = !doubtful.length;
  document.body.classList.add("app");
  arrange(false);

  return {
    passage() {
      const start = chosen === null || (ended && chosen === last) ? opening : Math.max(chords[chosen].start, opening);
      find(".why").ariaLive = "off";
      return { start, end: closing, tempos: facts.tempos, notes: facts.notes.filter((note) => note[2] > start + NEAR) };
    },

    // Follows the playing, and stays where it stops.
    light(time) {
      if (time === null) return void (find(".why").ariaLive = "polite");
      const index = chordAt(time + NEAR);
      if (index === chosen || last < first) return;
      ended = index === last;
      show(index);
      reveal();
    },
  };
})();
