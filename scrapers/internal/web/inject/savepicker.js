// @ts-check
// Runs in the page's own world, before its scripts. The browser's "save as" picker needs a person, so
// this stands in for it, and turns what the page writes into an ordinary download.
(() => {
  if (!("showSaveFilePicker" in window)) return;

  /** @typedef {BlobPart | {type: string, data?: BlobPart, position?: number, size?: number}} Chunk */

  /** @param {string} name @returns {object} a stream that can also be written to directly */
  function writable(name) {
    let file = new Blob();
    let position = 0;
    /** @param {Chunk} chunk */
    function write(chunk) {
      const isCommand = typeof chunk === "object" && !(chunk instanceof Blob) && "type" in chunk;
      const command = isCommand ? chunk : { type: "write", data: chunk, position, size: 0 };
      position = command.position ?? position;
      if (command.type === "truncate") file = file.slice(0, command.size);
      if (command.type !== "write") return;
      const data = new Blob([command.data ?? ""]);
      file = new Blob([file.slice(0, position), data, file.slice(position + data.size)]);
      position += data.size;
    }
    function close() {
      Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(file) }).click();
    }
    return Object.assign(new WritableStream({ write, close }), {
      write: async (/** @type {Chunk} */ chunk) => write(chunk),
      seek: async (/** @type {number} */ to) => write({ type: "seek", position: to }),
      truncate: async (/** @type {number} */ size) => write({ type: "truncate", size }),
      close: async () => close(),
    });
  }

  window.showSaveFilePicker = async (/** @type {{suggestedName?: string}} */ options = {}) => {
    const name = options.suggestedName ?? "export";
    const granted = async () => "granted";
    return {
      kind: "file",
      name,
      createWritable: async () => writable(name),
      queryPermission: granted,
      requestPermission: granted,
    };
  };
})();
