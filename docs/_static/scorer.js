// How search ranks pages: as Sphinx does, but with the package's inner workings after all others.

const INNER_PAGE = /^solver\/|\/widgets\//;

// biome-ignore lint/correctness/noUnusedVariables: Sphinx's search script looks for this name
var Scorer = {
  score: ([page, _title, _anchor, _text, score]) => score - (INNER_PAGE.test(page) ? 1000 : 0),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
