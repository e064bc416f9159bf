const { readFileSync } = require('node:fs');

/** The most bytes that this process has had resident. On Linux, maxRSS would start from its parent's. */
function peakMemory() {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** An expression that gives the same in a child's source text. */
const PEAK_MEMORY = `require(${JSON.stringify(__filename)}).peakMemory()`;

module.exports = { peakMemory, PEAK_MEMORY };
