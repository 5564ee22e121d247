/** A mistake in the command's arguments. */
export class UsageError extends Error {}
