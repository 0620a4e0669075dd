// Sending the user's files to the study's folder. uploads.py describes the request.

import { get, Refusal } from "./server.js";

/**
 * @typedef {"antenna" | "boundary" | "sites" | "terrain" | "land-cover"} Kind
 * @typedef {{label: string, endings: string[], most_files: number, most_bytes: number}} Limits
 * @typedef {object} Sending
 * @property {(share: number) => void} [onProgress] Given the share that has been sent, from 0 to 1.
 * @property {AbortSignal} [signal] Stops the upload, which then fails with an AbortError.
 */

/** @param {number} bytes */
export const megabytes = (bytes) => `${(bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 })} MB`;

/**
 * @param {Kind} kind
 * @returns {Promise<Limits>}
 */
const limitsOf = (kind) => get(`upload/${kind}`);

/**
 * Send files that belong together, such as a Shapefile's parts. It fails with a Refusal.
 * @param {Kind} kind
 * @param {File[]} files
 * @param {Sending} [sending]
 * @returns {Promise<string[]>} The names that a study gives them, with the leading file first.
 */
export async function upload(kind, files, { onProgress, signal } = {}) {
  const limits = await limitsOf(kind);
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size > limits.most_bytes) {
    const sizes = `${megabytes(limits.most_bytes)} at most, not ${megabytes(size)}`;
    throw new Refusal(`${limits.label} may be ${sizes}; cut it down to what the study needs`);
  }
  signal?.throwIfAborted();
  const list = new TextEncoder().encode(JSON.stringify(files.map(({ name, size }) => ({ name, size }))));
  const length = new DataView(new ArrayBuffer(4));
  length.setUint32(0, list.length, true);

  // Unlike fetch, it tells how much has been sent.
  const request = new XMLHttpRequest();
  request.open("POST", `upload/${kind}`);
  request.setRequestHeader("Content-Type", "application/octet-stream");
  request.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / total);
  signal?.addEventListener("abort", () => request.abort());
  await new Promise((resolve, reject) => {
    request.onload = resolve;
    request.onabort = () => reject(new DOMException("The upload was stopped.", "AbortError"));
    request.onerror = () => reject(new Refusal("that could not be sent; choose files, and not a folder"));
    request.send(new Blob([length, list, ...files]));
  });
  const isJson = request.getResponseHeader("Content-Type") === "application/json";
  const answer = isJson ? JSON.parse(request.responseText) : { error: request.responseText };
  if (request.status !== 200) throw new Refusal(answer.error);
  return answer.files;
}

/**
 * A button that asks for files of one kind. Its hidden input has the id `${id}-files`.
 * @param {string} id
 * @param {string} label
 * @param {Kind} kind
 * @param {(files: File[]) => void} onChosen It usually calls `upload`.
 */
export function fileButton(id, label, kind, onChosen) {
  const input = Object.assign(document.createElement("input"), { id: `${id}-files`, type: "file", multiple: true, hidden: true });
  const button = Object.assign(document.createElement("button"), { id, type: "button", textContent: label });
  button.addEventListener("click", async () => {
    input.accept ||= (await limitsOf(kind)).endings.join(",");
    input.click();
  });
  input.addEventListener("change", (event) => {
    event.stopPropagation();
    const files = [...(input.files ?? [])];
    input.value = ""; // so that the same file can be chosen again
    if (files.length) onChosen(files);
  });
  const both = document.createElement("span");
  both.append(button, input);
  return both;
}

/**
 * Take files that are dropped on an element. It has the class "dropping" while they are over it.
 * @param {HTMLElement} target
 * @param {(files: File[]) => void} onDropped
 */
export function acceptDrops(target, onDropped) {
  target.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    target.classList.add("dropping");
  });
  target.addEventListener("dragleave", () => target.classList.remove("dropping"));
  target.addEventListener("drop", (event) => {
    target.classList.remove("dropping");
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!files.length) return;
    event.preventDefault();
    event.stopPropagation();
    onDropped(files);
  });
}
