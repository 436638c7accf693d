/** The two sounds of alerts, which differ in rhythm and in pitch. */

// Each tone's start in seconds, and its pitch in Hz.
const TUNES = {
  urgent: [0, 1.1].flatMap((start_s) => [784, 988, 1175].map((hz, index) => [start_s + 0.22 * index, hz])),
  other: [659, 523].map((hz, index) => [0.35 * index, hz]),
};
const TONE_S = 0.18;
const LOUDNESS = 0.5;

export class Sound {
  /** @type {AudioContext | null} */
  #context = null;

  get isOn() {
    return this.#context?.state === "running";
  }

  /** A browser allows it only once the user has clicked or typed in the page, unless it is set up otherwise. */
  turnOn() {
    this.#context ??= new AudioContext();
    return this.#context.resume();
  }

  /** @param {keyof typeof TUNES} tune */
  play(tune) {
    const context = this.#context;
    if (!context) return;
    for (const [after_s, frequency] of TUNES[tune]) {
      const start_s = context.currentTime + after_s;
      const tone = new OscillatorNode(context, { type: "triangle", frequency });
      const volume = new GainNode(context, { gain: 0 });
      // A tone that begins or ends at once clicks.
      volume.gain.setTargetAtTime(LOUDNESS, start_s, 0.01).setTargetAtTime(0, start_s + TONE_S - 0.05, 0.01);
      tone.connect(volume).connect(context.destination);
      tone.start(start_s);
      tone.stop(start_s + TONE_S);
    }
  }
}
