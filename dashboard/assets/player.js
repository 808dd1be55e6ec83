// Plays the bars on screen with a small synthesiser, and lights each chord as it sounds.

const player = (() => {
  const AHEAD = 0.6; // seconds of music that are handed to the synthesiser at a time
  const OVERTONES = [0, 1, 0.42, 0.2, 0.12, 0.05, 0.03];
  let audio = null;
  let timer = 0;

  function strike(output, wave, pitch, from, to) {
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    if (frequency > audio.sampleRate / 4) return;
    const tone = new OscillatorNode(audio, { frequency, periodicWave: wave });
    const loudness = new GainNode(audio, { gain: 0 });
    loudness.gain.setTargetAtTime(0.14, from, 0.004);
    loudness.gain.setTargetAtTime(0.035, from + 0.02, 0.45);
    loudness.gain.setTargetAtTime(0, Math.max(from + 0.03, to - 0.02), 0.04);
    tone.connect(loudness).connect(output);
    tone.start(from);
    tone.stop(to + 0.3);
  }

  function play() {
    const passage = sheet.passage();
    if (!passage) return;
    const { start, end, tempo, notes } = passage;
    audio = new AudioContext();
    const output = new DynamicsCompressorNode(audio);
    output.connect(audio.destination);
    const wave = new PeriodicWave(audio, { imag: OVERTONES });
    const quarter = 60 / tempo / Number(document.querySelector(".speed").value);
    const seconds = (time) => 0.15 + (Math.min(Math.max(time, start), end) - start) * quarter;
    let next = 0;
    timer = setInterval(() => {
      const now = audio.currentTime;
      for (; next < notes.length && seconds(notes[next][1]) < now + AHEAD; next++) {
        const [, onset, release, pitch] = notes[next];
        strike(output, wave, pitch, seconds(onset), seconds(release));
      }
      if (now > seconds(end) + 0.3) stop();
      else sheet.light(start + Math.max(0, now - 0.15) / quarter);
    }, 30);
    document.body.classList.add("playing");
  }

  function stop() {
    if (!audio) return;
    clearInterval(timer);
    audio.close();
    audio = null;
    document.body.classList.remove("playing");
    sheet.light(null);
  }

  return { stop, toggle: () => (audio ? stop() : play()) };
})();
