/** The build replaces this module with the bundle of `script.ts`: see rollup.config.js. */
export declare const script: string;
