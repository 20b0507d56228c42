/** Begins the id of each key that signs assertions, so that none can pass for an identity provider's token. */
export const ASSERTION_KEY_PREFIX = 'antgate-assertion-';
