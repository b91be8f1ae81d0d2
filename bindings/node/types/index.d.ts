/// <reference types="node" />

export * from './boundaries';
export * from './call';
export * from './codec';
export * from './error';
export * from './router';

export * from './views/aml';
export * from './views/base';
export * from './views/civic';
export * from './views/data-block';
export * from './views/held';
export * from './views/lost';
export * from './views/message';
export * from './views/pemea';
export * from './views/pidf';
export * from './views/shape';
export * from './views/sip';
export * from './views/state';

/** Of the libng112 that is loaded, such as "0.1.0". */
export const libraryVersion: string;
