/** The build replaces this module with the bundle of `in-page/start.ts`: see rollup.config.js. */
export declare const script: string;
