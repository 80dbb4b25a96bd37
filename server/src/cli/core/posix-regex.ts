export * from '../../engine/arguments/posix-regex';
