/** A logger shows the messages whose level is at most its verbosity. `Bypass` messages always show. */
export const Level = { Bypass: -1, Disabled: 0, Info: 1, Debug: 2 } as const;

export type Level = (typeof Level)[keyof typeof Level];
