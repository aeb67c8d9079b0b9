// What the client and the server both know about jobs.

/** Changes `jobs`, a map from id to job, as one event of a zone's log says. */
export function applyEvent(jobs, event) {
  const job = jobs.get(event.jobId);
  if (event.action === 'post') {
    jobs.set(event.jobId, { id: event.jobId, title: event.title, courier: null, progress: [] });
  } else if (event.action === 'cancel') {
    jobs.delete(event.jobId);
  } else if (event.action === 'claim' && job) {
    job.courier = event.user;
  } else if (event.action === 'report' && job) {
    job.progress.push(event.note);
  }
}

/** Says whether a command may be carried out on the jobs as they stand. */
export function isAllowed(jobs, command) {
  if (command.action === 'post') return true;
  const job = jobs.get(command.jobId);
  if (!job) return false;
  if (command.action === 'report') return job.courier === command.user;
  return job.courier === null;
}
