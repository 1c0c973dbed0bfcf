// Decodes a layer, and says where a laser is at a time.

const BLOCK_BYTES = 56;
const FINDING_BYTES = 28;
const MM_PER_GRID = 1e-5;

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

/** The rows are those of the plan file's `blocks` table. */
function decodeLayer(stored) {
  const points = new Float32Array(bytesOf(stored.points));
  const rows = new DataView(bytesOf(stored.blocks));
  const blocks = [];
  for (let at = 0; at < rows.byteLength; at += BLOCK_BYTES) {
    const kind = rows.getUint8(at + 8);
    const block = {
      first: rows.getUint32(at, true),
      count: rows.getUint32(at + 4, true),
      step: kind === 0 || kind === 3 ? 2 : 1,
      laser: rows.getUint8(at + 9),
      region: rows.getUint8(at + 10),
      hatch: kind === 0,
      contour: kind === 1 || rows.getUint8(at + 11) !== 1, // one that is cut keeps only its stage
      part: rows.getUint32(at + 12, true),
      style: rows.getUint32(at + 16, true),
      start: rows.getFloat64(at + 40, true),
      duration: rows.getFloat64(at + 48, true),
      box: [Infinity, Infinity, -Infinity, -Infinity],
    };
    for (let i = 2 * block.first; i < 2 * (block.first + block.count); i++) {
      block.box[i % 2] = Math.min(block.box[i % 2], points[i]);
      block.box[2 + (i % 2)] = Math.max(block.box[2 + (i % 2)], points[i]);
    }
    blocks.push(block);
  }
  return { ...stored, points, blocks, outline: decodeOutline(stored), findings: decodeFindings(stored) };
}

function decodeOutline(stored) {
  const rows = new Uint32Array(bytesOf(stored.outline_paths));
  const paths = [];
  for (let at = 0; at < rows.length; at += 4) paths.push({ first: rows[at], count: rows[at + 1], step: 1 });
  return { points: new Float32Array(bytesOf(stored.outline_points)), paths };
}

function decodeFindings(stored) {
  const rows = new DataView(bytesOf(stored.findings));
  const findings = [];
  for (let at = 0; at < rows.byteLength; at += FINDING_BYTES) {
    const [kind, part, other, count] = [0, 4, 8, 12].map((offset) => rows.getUint32(at + offset, true));
    findings.push({ kind, part, other, count, place: [16, 20].map((offset) => rows.getInt32(at + offset, true) * MM_PER_GRID) });
  }
  return findings;
}

/** The box of each part's marks, by its row. */
function partBoxesOf(layer) {
  const boxes = new Map();
  for (const { part, box } of layer.blocks) {
    boxes.set(part, (boxes.get(part) ?? box).map((edge, side) => (side < 2 ? Math.min : Math.max)(edge, box[side])));
  }
  return boxes;
}

/** The point that a block has last passed at a time, and the spot's place. The block's time is spread by length. */
function progressOf(layer, block, time) {
  const { points } = layer;
  const last = block.first + block.count - 1;
  const lengthFrom = (i) => Math.hypot(points[2 * i + 2] - points[2 * i], points[2 * i + 3] - points[2 * i + 1]);
  let left = 0;
  for (let i = block.first; i < last; i += block.step) left += lengthFrom(i);
  left *= (time - block.start) / block.duration;
  let passed = block.first;
  for (; passed + block.step < last && left > lengthFrom(passed); passed += block.step) left -= lengthFrom(passed);
  const share = Math.min(1, left / lengthFrom(passed)) || 0;
  const along = (axis) => points[2 * passed + axis] + share * (points[2 * passed + 2 + axis] - points[2 * passed + axis]);
  return { passed, x: along(0), y: along(1) };
}
