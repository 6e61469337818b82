// Calls to the service.

import { byId } from "./dom.js";

export class Problem extends Error {
  constructor(message, field, status) {
    super(message);
    Object.assign(this, { field, status });
  }
}

export async function call(method, path, fields) {
  const key = byId("key").value.trim();
  if (!/^[!-~]*$/.test(key)) throw new Problem("A key has no blanks or accents.", "key", 401);
  const options = { method, headers: key ? { Authorization: `Bearer ${key}` } : {} };
  if (fields) {
    options.body = new FormData();
    for (const [name, value] of Object.entries(fields)) {
      if (value === "" || value === undefined) continue;
      const isPlain = typeof value === "string" || value instanceof Blob;
      const areFiles = Array.isArray(value) && value[0] instanceof Blob;
      for (const part of areFiles ? value : [isPlain ? value : JSON.stringify(value)]) options.body.append(name, part);
    }
  }
  const reply = await fetch(`v1/${path}`, options).catch(() => {
    throw new Problem("The service doesn’t answer.", undefined, 503);
  });
  if (reply.ok) return reply;
  if (reply.status === 401) {
    throw new Problem(key ? "This key was not accepted." : "This service needs a key.", "key", 401);
  }
  const problem = await reply.json().catch(() => ({ detail: `The service answered ${reply.status}.` }));
  throw new Problem(problem.detail, problem.field, reply.status);
}

export const json = async (...request) => (await call(...request)).json();

export const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

// The result or the best so far, or null if the job has none.
export const resultOf = (id) =>
  json("GET", `${jobPath(id)}/result`).catch((error) => {
    if (error.status !== 409) throw error;
    return null;
  });

// Shows each state of a job until it ends, through any restart of the service. Gives the ended job,
// or null as soon as it is no longer wanted.
export async function follow(id, isWanted, show) {
  const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds));
  for (let wait = 0; isWanted(); wait = 0.4) {
    let job;
    try {
      const reply = await call("GET", `${jobPath(id)}?wait=${wait}`);
      job = await reply.json();
      if (wait && !hasEnded(job)) await pause(Number(reply.headers.get("Retry-After")));
    } catch (error) {
      if (![429, 502, 503, 504].includes(error.status)) throw error;
      if (isWanted()) show(null);
      await pause(2);
      continue;
    }
    if (!isWanted()) break;
    show(job);
    if (hasEnded(job)) return job;
  }
  return null;
}
