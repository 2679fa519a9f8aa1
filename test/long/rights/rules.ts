// Each rule is written twice: as the server's filter, and as a predicate for the model.
// `wholeValues` is set for a write rule under `strict`, where only `has` looks into a list.

const ticketsOf = (file) => [file.meta.ticket ?? []].flat();

const ticketIn = (file, tickets, { wholeValues }) =>
  wholeValues
    ? tickets.includes(file.meta.ticket)
    : ticketsOf(file).some((ticket) => tickets.includes(ticket));

export const isUnder = (file, folder) => `${file.folder}/`.startsWith(`${folder}/`);

export const TICKET_7 = {
  text: 'meta.ticket = 7',
  holds: (file, context) => ticketIn(file, [7], context),
};
export const OUTSIDE_HR = { text: "not folder under 'hr'", holds: (file) => !isUnder(file, 'hr') };
export const IN_INBOX = { text: "folder under 'inbox'", holds: (file) => isUnder(file, 'inbox') };
export const OWN = { text: 'owner = $sub', holds: (file, { sub }) => file.owner === sub };

/** For roles only. A token without the claim matches nothing. */
export const CLAIMED_TICKET = {
  text: 'meta.ticket = $claim.ticket',
  holds: (file, context) =>
    context.ticket !== undefined && ticketIn(file, [context.ticket], context),
};

/** These also serve as the filters of queries and jobs. */
export const FILTERS = [
  TICKET_7,
  OUTSIDE_HR,
  IN_INBOX,
  { text: 'meta.ticket in (8, 9)', holds: (file, context) => ticketIn(file, [8, 9], context) },
  { text: 'meta.ticket != 8', holds: (file) => !ticketsOf(file).includes(8) },
  { text: "tags has 'shared'", holds: (file) => file.tags.includes('shared') },
  // The type can turn out other than it was declared.
  { text: "type = 'text/plain'", holds: (file) => file.type === 'text/plain' },
];

export const RULES = [
  ...FILTERS,
  TICKET_7,
  OWN,
  {
    text: 'owner = $sub or meta.ticket = 7',
    holds: (file, context) => OWN.holds(file, context) || TICKET_7.holds(file, context),
  },
];

/** `{ read: rule, … }` as a token or the settings have it. */
export const textsOf = (allow) =>
  Object.fromEntries(Object.entries(allow).map(([right, rule]) => [right, rule?.text]));
