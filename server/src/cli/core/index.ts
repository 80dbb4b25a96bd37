// What every tool builds on. The other files here bring in parts of the engine, so a tool imports them by name.
export * from './command';
export * from './failures';
export * from './output';
export * from './subcommands';
export * from './tool';
