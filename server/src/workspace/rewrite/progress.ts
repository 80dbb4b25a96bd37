const STEP_BYTES = 16 << 20;

/** Returns a function to call with each run of bytes. It reports at the start and then every few megabytes. */
export function byteProgress(activity: string, report: (message: string) => void): (count: number) => void {
  let done = 0;
  let reported = 0;
  report(activity);
  return (count) => {
    done += count;
    if (done - reported < STEP_BYTES) return;
    reported = done;
    report(`${activity}: ${Math.round(done / 1e6).toLocaleString('en-US')} MB`);
  };
}
