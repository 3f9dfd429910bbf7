const { execSync } = require("child_process");
const crypto = require("crypto");
const fs = require("fs");
const os = require("os");
const { Worker } = require("worker_threads");
const zlib = require("zlib");

async function main() {
  const folder = fs.mkdtempSync(os.tmpdir() + "/a");
  await fs.promises.writeFile(folder + "/a", zlib.gzipSync("text"));
  fs.copyFileSync(folder + "/a", "b");
  console.log(zlib.gunzipSync(fs.readFileSync("b")).toString(), crypto.randomBytes(4).length);
  console.log(os.userInfo().username, os.cpus().length, os.totalmem(), process.memoryUsage().rss > 0);
  console.log(new Intl.NumberFormat("de").format(1234.5), execSync("echo a").toString());
  new Worker("require('worker_threads').parentPort.postMessage(7)", { eval: true }).on("message", console.log);
}
main();
