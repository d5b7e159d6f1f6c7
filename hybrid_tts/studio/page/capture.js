// Runs on the audio thread, and passes every sample on until it gets a message.

class Capture extends AudioWorkletProcessor {
  isWanted = true;

  constructor() {
    super();
    this.port.onmessage = () => (this.isWanted = false);
  }

  process([input]) {
    if (input[0]) this.port.postMessage(input[0]);
    return this.isWanted;
  }
}

registerProcessor("capture", Capture);
