// In the regulation's layout each value has a cell of 12 characters. Typing in one moves no other.

export const CELL_WIDTH = 12;

const DELETIONS = { deleteContentBackward: [-1, 0], deleteContentForward: [0, 1] };

/** For `beforeinput`. Spaces are left to the browser, since they are how a row is realigned. */
export function keepCellWidth(event) {
  const { target: text, inputType } = event;
  const typed = /^insert(Text|FromPaste)$/.test(inputType) ? event.data : inputType in DELETIONS ? "" : null;
  if (typed === null || /[\s;]/.test(typed) || !event.cancelable) return;
  let [start, end] = [text.selectionStart, text.selectionEnd];
  if (start === end && !typed) [start, end] = [start + DELETIONS[inputType][0], end + DELETIONS[inputType][1]];

  const { value } = text;
  const lineStart = value.lastIndexOf("\n", start - 1) + 1;
  const [line] = value.slice(lineStart).split("\n", 1);
  const cellStart = start - ((start - lineStart) % CELL_WIDTH);
  const cellEnd = cellStart + CELL_WIDTH;
  const isInCells = line.includes("  ") && !/[\t;[]/.test(line);
  const hasNextCell = line.trimEnd().length > cellEnd - lineStart;
  if (start < 0 || end > cellEnd || !isInCells || !hasNextCell) return;
  if (!typed && value.slice(start, end).includes(" ")) return;

  const [before, after] = [value.slice(cellStart, start) + typed, value.slice(end, cellEnd).trimEnd()];
  const excess = Math.max(0, before.length + after.length - CELL_WIDTH);
  if (before.slice(0, excess).trim()) return; // It no longer fits, even without its leading spaces.
  event.preventDefault();
  text.setSelectionRange(cellStart, cellEnd);
  // Unlike `setRangeText`, this keeps the browser's own undo.
  document.execCommand("insertText", false, (before.slice(excess) + after).padEnd(CELL_WIDTH));
  text.selectionStart = text.selectionEnd = cellStart + before.length - excess;
}
