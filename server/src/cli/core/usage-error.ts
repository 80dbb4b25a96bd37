export * from '../../engine/arguments/usage-error';
