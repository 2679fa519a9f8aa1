import middy, { type MiddyfiedHandler } from '@middy/core';

/**
 * By default middy answers just before the timeout. Lambda would then freeze the unfinished work and
 * resume it during some later call, long after the sweeper took it for dead. A real timeout ends it.
 */
export const lambdaHandler = <Event, Result>(): MiddyfiedHandler<Event, Result> =>
  middy<Event, Result>({ timeoutEarlyInMillis: 0 });
