// The engraved bars and the strip of keys: putting them on the page, and marking chords on them.

const sheet = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  const NEAR = 1e-6;
  const CONTEXT = 2; // quarter notes that are heard before and after a chord
  let data = null;
  let awaited = null;
  let frame = null;
  let excerpt = null; // the times to play next, if not from the selected chord to the end of the page
  let lit = null; // the chord that is sounding, which stands in for the selected one

  const holder = () => document.getElementById("sheet");
  const overlaps = ({ start, end }, [from, to]) => start < to - NEAR && end > from + NEAR;
  const picture = (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement;

  function shape(tag, kind, attributes) {
    const element = document.createElementNS(SVG, tag);
    for (const entry of Object.entries({ class: kind, ...attributes })) element.setAttribute(...entry);
    return element;
  }

  // Each label gets a sign, and a line for when it has changed.
  function dress() {
    for (const chord of data.chords) {
      const label = holder().querySelector(`#chord-${chord.index}`);
      if (!label) continue;
      const box = label.querySelector(".box");
      const kind = chord.pinned ? "pinned" : chord.doubtful ? "doubtful" : null;
      if (kind === "doubtful") box.width.baseVal.value += 130;
      const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => box[name].baseVal.value);
      label.append(shape("path", "change", { d: `M${x} ${y + height + 60}h${width}m0 55h${-width}` }));
      label.querySelector("title").textContent = chord.title;
      if (kind) label.classList.add(kind);
      if (chord.pinned) label.append(shape("circle", "sign", { cx: x + width, cy: y, r: 85 }));
      if (chord.held) label.append(shape("circle", "sign held", { cx: x, cy: y, r: 60 }));
      if (kind === "doubtful") {
        const sign = shape("text", "sign", { x: x + width - 30, y: y + 240, "text-anchor": "end" });
        label.append(Object.assign(sign, { textContent: "?" }));
      }
      Object.assign(label.dataset, { act: "select", value: chord.start });
    }
    for (const head of holder().querySelectorAll(".note.faulty")) {
      head.classList.remove("faulty");
      head.style.color = "";
    }
    for (const [row] of data.faulty ? data.notes.filter(([row]) => row in data.faulty) : []) {
      for (const head of holder().querySelectorAll(`.note-${row}`)) {
        head.classList.add("faulty");
        head.style.color = data.faulty[row];
      }
    }
  }

  function putNotes() {
    holder().replaceChildren(...data.pages.map(picture));
    for (const head of holder().querySelectorAll("[data-note]")) {
      Object.assign(head.dataset, { act: "select", value: head.dataset.onset });
    }
  }

  // The notes on screen stay, and only what is written around them is new.
  function putMarks() {
    data.marks.forEach(({ layer, viewBox }, index) => {
      const line = holder().children[index];
      line.querySelector(":scope > .layer-of-marks").replaceWith(picture(`<svg xmlns="${SVG}">${layer}</svg>`).firstChild);
      if (line.getAttribute("viewBox") !== viewBox) line.setAttribute("viewBox", viewBox);
    });
  }

  function mark() {
    if (!data?.engraving || !frame) return;
    const selected = lit || frame.selected;
    for (const chord of data.chords) {
      const label = holder().querySelector(`#chord-${chord.index}`);
      label?.classList.toggle("selected", overlaps(chord, selected));
      label?.classList.toggle("changed", frame.changed.some((change) => overlaps(chord, change)));
    }
    for (const head of holder().querySelectorAll(".note.lit")) head.classList.remove("lit", "here");
    for (const [row, start, end] of data.notes) {
      if (!overlaps({ start, end }, selected)) continue;
      for (const head of holder().querySelectorAll(`.note-${row}`)) head.classList.add("lit");
      const inside = !lit && frame.time !== null && start > selected[0] + NEAR && Math.abs(start - frame.time) < NEAR;
      if (inside) holder().querySelector(`#note-${row}`)?.classList.add("here");
    }
  }

  function reveal() {
    const scrolls = getComputedStyle(holder().parentElement).overflowY === "auto"; // on a phone the whole page would
    if (scrolls) holder().querySelector(".chord-label.selected")?.scrollIntoView({ block: "nearest" });
  }

  function drawStrip() {
    const over = (kind, [start, end]) => {
      const element = Object.assign(document.createElement("span"), { className: kind });
      element.style.left = `${(100 * start) / frame.length}%`;
      element.style.width = `${(100 * (end - start)) / frame.length}%`;
      return element;
    };
    const marks = [over("cursor", frame.selected), ...frame.changed.map((change) => over("tick", change))];
    if (frame.window[1] - frame.window[0] < frame.length && frame.view !== "keys") {
      marks.push(over("window", frame.window));
    }
    document.getElementById("strip").replaceChildren(picture(frame.strip), ...marks);
  }

  return {
    // Shows a sheet when it arrives, unless a later one has been asked for by then.
    async expect(arriving) {
      awaited = arriving;
      holder().classList.add("waiting");
      const answer = await arriving;
      if (awaited !== arriving) return;
      data = answer ? answer.sheet : { error: "The server does not answer." };
      holder().className = data?.tones ? "coloured" : "";
      if (!data?.engraving) {
        const problem = Object.assign(document.createElement("p"), { className: "problem", textContent: data?.error });
        holder().replaceChildren(...(data ? [problem] : []));
        return;
      }
      (data.pages ? putNotes : putMarks)();
      dress();
      mark();
      reveal();
    },

    // Names the notes on screen, so that the server need not send them again.
    engraving: () => data?.engraving,

    follow(next) {
      const moved = frame?.selected[0] !== next.selected[0];
      frame = next;
      drawStrip();
      mark();
      if (moved) reveal();
      if (moved) document.querySelector("#panel:has(p.summary)")?.scrollTo(0, 0);
    },

    // Lights the chord that holds at a time, or with null goes back to the selected one.
    light(time) {
      const chord = time === null ? null : data?.chords?.findLast(({ start }) => start <= time + NEAR);
      if (chord?.start === lit?.[0]) return;
      lit = chord ? [chord.start, chord.end] : null;
      mark();
      reveal();
    },

    // Plays the picked chords between their neighbours, as far as those are on the page.
    async hear() {
      await awaited;
      if (!data?.engraving) return;
      const [start, end] = frame.selected;
      const before = data.chords.findLast((chord) => chord.start < start - NEAR)?.start ?? start;
      const after = data.chords.find((chord) => chord.end > end + NEAR)?.end ?? end;
      player.stop();
      excerpt = [Math.max(before, start - CONTEXT, data.window[0]), Math.min(after, end + CONTEXT, data.window[1])];
      player.toggle();
      excerpt = null;
    },

    // What to play: the notes on screen, from the selected chord on.
    passage() {
      if (!data?.engraving) return null;
      const [first, last] = data.window;
      const from = frame.selected[0] >= first && frame.selected[0] < last ? frame.selected[0] : first;
      const [start, end] = excerpt ?? [from, last];
      const notes = data.notes.filter(([, onset, release]) => overlaps({ start, end }, [onset, release]));
      return { start, end, tempos: data.tempos, notes };
    },
  };
})();
