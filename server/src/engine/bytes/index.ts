// What other folders import. The checksums stay apart, because they build tables when they are loaded.
export * from './blanks';
export * from './byte-string';
export * from './constant-names';
export * from './cursor';
export * from './error';
export * from './file-system';
export * from './halves';
export * from './limits';
export * from './source';
export * from './source-builder';
export * from './text';
export * from './view';
export * from './web-assembly';
export * from './writer';
