/** `npm run test:long` runs the specs at their full size. `npm test` runs a sample of each kind, to stay short. */
export const IS_LONG = Boolean(process.env.ROWCAST_LONG);
