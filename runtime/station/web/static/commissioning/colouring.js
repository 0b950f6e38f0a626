// The colours of one line of YAML, Structured Text or FCL. Each rule is a class, and the pattern of what gets it.

const words = (text) => `\\b(?:${text.trim().split(/\s+/).join("|")})\\b`;
const language = (rules) => ({
  classes: rules.map(([name]) => name),
  pattern: new RegExp(rules.map(([, source]) => `(${source.source ?? source})`).join("|"), "gi"),
});

const YAML = language([
  ["comment", /(?<=^|\s)#.*/],
  ["key", /(?<=^\s*(?:- +)*|[{,]\s*)(?:"[^"]*"|'[^']*'|[^\s{}[\],:#"'-][^{}[\],:#]*)(?=:(?:\s|$))/],
  ["text", /(?<=^|[\s{[,(])(?:"(?:[^"\\]|\\.)*"?|'[^']*'?)/],
  ["keyword", /(?<=\btype:\s+)[\w:.-]+|\$\([^)]*\)|\$\w+/],
  ["literal", /(?<![\w.$])-?\d[\d.:]*(?:e[-+]?\d+)?(?:ms|min|s|h|d|[kmg]b)?(?!\w)|\b(?:true|false|null)\b/],
  ["plain", /\w+(?:\.\w+)*/],
]);

const IEC_61131 = language([
  ["comment", /\(\*.*?(?:\*\)|$)|\/\*.*?(?:\*\/|$)|\/\/.*|\{[^}]*\}/],
  ["text", /'(?:\$.|[^'])*'?|"(?:\$.|[^"])*"?/],
  ["literal", /\b\w+#-?[\w.:#]+|\b\d[\d_]*(?:\.\d+)?(?:e[-+]?\d+)?|\b(?:true|false)\b/],
  ["key", words("bool byte [dl]?word u?[sdl]?int l?real l?time w?string to[nf] tp ctud? ctd [rf]_trig rs sr")],
  [
    "keyword",
    words(`(?:end_)?(?:function_block|function|program|type|struct|if|case|for|while|repeat|(?:de)?fuzzify|ruleblock)
      (?:end_)?var(?:_[a-z_]+)? constant retain array of then elsif else to by do until exit continue return
      and or xor not mod rule term is with method default range act accu`),
  ],
  ["plain", /\w+/],
]);

const LANGUAGES = { yaml: YAML, yml: YAML, st: IEC_61131, scl: IEC_61131, iecst: IEC_61131, fcl: IEC_61131 };
const LONGEST_COLOURED = 1000; // characters of a line
const COMMENTS = /\(\*[\s\S]*?(?:\*\)|$)|\/\*[\s\S]*?(?:\*\/|$)|\/\/.*|'(?:\$.|[^'\n])*'/g;

/** Gives a function from a line and its offset in `text` to its pieces, each `[class or null, text]`. */
export function colourer(name, text) {
  const rules = LANGUAGES[name.split(".").at(-1).toLowerCase()];
  const long = rules === IEC_61131 ? [...text.matchAll(COMMENTS)].filter(([comment]) => comment.includes("\n")) : [];
  return (line, offset) => {
    if (!rules?.pattern || line.length > LONGEST_COLOURED) return [[null, line]];
    const open = long.find((comment) => comment.index < offset && offset < comment.index + comment[0].length);
    const begin = open ? open.index + open[0].length - offset : 0;
    const [pieces, rest] = [[["comment", line.slice(0, begin)]], line.slice(begin)];
    let done = 0;
    for (const match of rest.matchAll(rules.pattern)) {
      const kind = rules.classes[match.slice(1).findIndex((group) => group !== undefined)];
      if (kind === "plain") continue;
      pieces.push([null, rest.slice(done, match.index)], [kind, match[0]]);
      done = match.index + match[0].length;
    }
    return [...pieces, [null, rest.slice(done)]].filter(([, piece]) => piece);
  };
}
