export * from '../../engine/arguments/options';
