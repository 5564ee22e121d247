// The statements about users, and the check of a user's statements, which the owner's queries never load.
export { authorize } from './authorize.js';
export { defineAccess } from './statements/define.js';
export { checkGrant, grant, setRole } from './statements/grant.js';
export { showAccess } from './statements/show.js';
