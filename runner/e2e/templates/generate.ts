// A grammar of templates. A capital word stands for one of its rule's forms; the first few forms hold no such word.

const forms = (text: string) => text.split(/\s*¦\s*|\s*\n\s*/).filter(Boolean);

const RULES: Record<string, { leaves: string[]; more: string[] }> = {
  INT: {
    leaves: forms('0 ¦ 1 ¦ 2 ¦ 3 ¦ 7 ¦ 10 ¦ (-1) ¦ (-4) ¦ 255 ¦ n'),
    more: forms(`(INT + INT) ¦ (INT - INT * INT) ¦ (INT // INT) ¦ (INT % INT) ¦ (INT ** 2) ¦ (9007199254740993 + INT)
      (LIST | length) ¦ (TEXT | length) ¦ (ANY | int) ¦ TEXT.find(TEXT) ¦ TEXT.count(TEXT) ¦ (INTS | sum) ¦ (INT | abs)
      (TEXT | wordcount) ¦ INTS.count(INT) ¦ DATE.weekday() ¦ SPAN.days ¦ SPAN.seconds ¦ DATE.isocalendar()[1]`),
  },
  SMALL: { leaves: forms('0 ¦ 1 ¦ 2 ¦ 3 ¦ 5 ¦ 12 ¦ -1 ¦ -2'), more: [] },
  REAL: {
    leaves: forms('0.0 ¦ 1.0 ¦ 2.5 ¦ 0.1 ¦ (-0.5) ¦ 1.005 ¦ 1e16 ¦ 1.5e-5 ¦ 1234567.891'),
    more: forms(`(NUMBER / NUMBER) ¦ (REAL + NUMBER) ¦ (REAL * NUMBER) ¦ (REAL // NUMBER) ¦ (REAL % NUMBER) ¦ (ANY | float)
      (NUMBER | round) ¦ (NUMBER | round(SMALL)) ¦ (NUMBER | round(1, 'floor')) ¦ (-REAL) ¦ SPAN.total_seconds()`),
  },
  NUMBER: { leaves: forms('1 ¦ 2.5 ¦ true'), more: forms('INT ¦ REAL') },
  TEXT: {
    leaves: forms(
      String.raw`'' ¦ 'a' ¦ 'b' ¦ 'Ab cD' ¦ ' x_y ' ¦ "it's" ¦ '12' ¦ '1.50' ¦ 'a,b,,c' ¦ 'é😀' ¦ 'l1\nl2\n' ¦ 'a\\d' ¦ s`,
    ),
    more: forms(`(ANY ~ ANY) ¦ (TEXT + TEXT) ¦ (TEXT * SMALL) ¦ (TEXT | upper) ¦ (TEXT | title) ¦ (TEXT | capitalize) ¦ (TEXT | trim)
      (TEXT | trim(TEXT)) ¦ (TEXT | replace(TEXT, TEXT)) ¦ (LIST | join(TEXT)) ¦ (ANY | string) ¦ (TEXT | indent(2)) ¦ (TEXT | center(9))
      (TEXT | truncate(5, leeway=0)) ¦ (TEXT | string | reverse) ¦ TEXT[SMALL:SMALL] ¦ TEXT[::SMALL] ¦ TEXT[SMALL] ¦ TEXT.title() ¦ TEXT.zfill(5)
      TEXT.lstrip(TEXT) ¦ TEXT.join(TEXTS) ¦ TEXT.ljust(6, '.') ¦ TEXT.replace(TEXT, TEXT, 1) ¦ TEXT.removesuffix(TEXT) ¦ ('' ~ ANY | tojson)
      ('%s-%5s' % (ANY, ANY)) ¦ ('%03d' % NUMBER) ¦ ('%.2f' | format(NUMBER)) ¦ '{} {!r}'.format(ANY, ANY) ¦ '{:>8,.1f}'.format(NUMBER)
      '{a:04d}'.format(a=INT) ¦ '{:g}'.format(REAL) ¦ (ANY | default(TEXT)) ¦ (ANY | default(TEXT, true)) ¦ (TEXT | urlencode)
      modules.re.sub(PATTERN, '<\\\\g<0>>', TEXT) ¦ modules.re.escape(TEXT) ¦ MOMENT.isoformat() ¦ MOMENT.strftime(FORMAT) ¦ DATE.strftime(FORMAT)`),
  },
  PATTERN: {
    leaves:
      String.raw`'\\w+' '\\s*' '^.' '.$' '(?i)a' '(a)|(b)' '[^a-z,]' '\\b' '(?P<x>\\d)(\\.)?' '(?m)^l' '[\\w\\-]{2}' ',{,2}'`.split(
        ' ',
      ),
    more: [],
  },
  FORMAT: {
    leaves: forms("'%Y-%m-%d %H:%M:%S.%f' ¦ '%a %b %-d %y' ¦ '%j %U %W %V %G %w' ¦ '%I%p %z' ¦ '%A %B %%'"),
    more: [],
  },
  DATE: {
    leaves: forms('dt.date(2024, 2, 29) ¦ dt.date(2021, 1, 3) ¦ dt.date(1969, 12, 31)'),
    more: forms(
      "(DATE + SPAN) ¦ (DATE - SPAN) ¦ MOMENT.date() ¦ DATE.replace(day=SMALL) ¦ dt.date.fromisoformat('2020-12-31')",
    ),
  },
  MOMENT: {
    leaves: forms(
      "dt.datetime(2024, 3, 31, 2, 30) ¦ dt.datetime(2023, 10, 29, 2, 15, 7, 250) ¦ dt.datetime.strptime('5 Jan 99', '%d %b %y')",
    ),
    more: forms(
      '(MOMENT + SPAN) ¦ (MOMENT - SPAN) ¦ MOMENT.replace(hour=SMALL) ¦ dt.datetime.combine(DATE, dt.time(13, 5))',
    ),
  },
  SPAN: {
    leaves: forms('dt.timedelta(1) ¦ dt.timedelta(hours=-5) ¦ dt.timedelta(weeks=2, seconds=0.5)'),
    more: forms('(DATE - DATE) ¦ (MOMENT - MOMENT) ¦ (SPAN * SMALL) ¦ (SPAN - SPAN) ¦ (SPAN / 2) ¦ (-SPAN)'),
  },
  TRUTH: {
    leaves: forms('true ¦ false ¦ True'),
    more: forms(`(ANY == ANY) ¦ (ANY != ANY) ¦ (NUMBER < NUMBER <= NUMBER) ¦ (TEXT >= TEXT) ¦ (ANY < ANY) ¦ (ANY in LIST) ¦ (TEXT not in TEXT)
      (TEXT in DICT) ¦ (not ANY) ¦ (ANY is KIND) ¦ (ANY is not KIND) ¦ (INT is odd) ¦ (INT is divisibleby 3) ¦ TEXT.startswith(TEXT)
      TEXT.isdigit() ¦ TEXT.islower() ¦ (DATE < DATE) ¦ (modules.re.match(PATTERN, TEXT) is none) ¦ (not INT == INT or TRUTH and TRUTH)`),
  },
  KIND: {
    leaves: 'defined none string number mapping iterable sequence boolean integer float true'.split(' '),
    more: [],
  },
  INTS: {
    leaves: forms('[] ¦ [3, 1, 2, 1] ¦ (4, 5)'),
    more: forms(
      "[INT, INT] ¦ (range(SMALL) | list) ¦ (range(SMALL, SMALL, SMALL) | list) ¦ (INTS | select('odd') | list)",
    ),
  },
  TEXTS: {
    leaves: forms("['b', 'A', 'a'] ¦ ('x',)"),
    more: forms(
      "[TEXT, TEXT] ¦ TEXT.split() ¦ TEXT.split(TEXT) ¦ TEXT.rsplit(',', 1) ¦ TEXT.splitlines() ¦ TEXT.partition(TEXT) ¦ (TEXTS | map('upper') | list) ¦ (DICT | list)",
    ),
  },
  LIST: {
    leaves: forms('[] ¦ [none, 1.0] ¦ l'),
    more: forms(`INTS ¦ TEXTS ¦ [ANY, ANY] ¦ (ANY, ANY) ¦ (LIST + LIST) ¦ (LIST * 2) ¦ LIST[SMALL:] ¦ LIST[::-1] ¦ (ANY | list) ¦ (LIST | sort)
      (TEXTS | sort(reverse=true)) ¦ (LIST | unique | list) ¦ (LIST | reject | list) ¦ (LIST | batch(2, 0) | list) ¦ (LIST | slice(2) | list)
      (DICT | dictsort) ¦ (DICT.items() | list) ¦ (rows | selectattr('k', 'eq', ANY) | map(attribute='v') | list) ¦ (rows | groupby('k') | list)
      (rows | sort(attribute='k,v')) ¦ (LIST | reverse | list) ¦ modules.re.findall(PATTERN, TEXT) ¦ modules.re.split(PATTERN, TEXT)
      (modules.itertools.product(INTS, TEXTS) | list) ¦ (modules.itertools.combinations(LIST, 2) | list)`),
  },
  DICT: {
    leaves: forms("{} ¦ {'b': 1, 'a': [2]} ¦ d"),
    more: forms('{TEXT: ANY} ¦ {TEXT: ANY, TEXT: ANY} ¦ dict(DICT, z=ANY)'),
  },
  ANY: {
    leaves: forms("none ¦ missing ¦ 0 ¦ 'a' ¦ [] ¦ 1.0"),
    more: forms(`INT ¦ INT ¦ REAL ¦ TEXT ¦ TEXT ¦ TEXT ¦ TRUTH ¦ TRUTH ¦ LIST ¦ LIST ¦ DICT ¦ (ANY or ANY) ¦ (ANY and ANY) ¦ (ANY if ANY else ANY)
      (ANY if ANY) ¦ LIST[SMALL] ¦ (LIST | first) ¦ (LIST | last) ¦ (LIST | max) ¦ (TEXTS | min) ¦ DICT.get(TEXT) ¦ DICT.a ¦ DICT[TEXT] ¦ (ANY + ANY)
      DATE ¦ SPAN ¦ MOMENT ¦ modules.re.search(PATTERN, TEXT).span()`),
  },
  BODY: {
    leaves: forms('{{ n }} ¦ {{ s }} x ¦ {{- l -}} ¦ {# c -#} y ¦ {{ ns.total }} ¦ {{ item }}'),
    more: forms(`{{ ANY }} ¦ {{ ANY }} ¦ BODY BODY ¦ BODY BODY BODY ¦ {% set n = INT %} BODY ¦ {%- set s, n = TEXT, INT -%} BODY ¦ {% set s %} BODY {% endset %} BODY
      {% if ANY %} BODY {% elif ANY -%} BODY {%- else %} BODY {% endif %} ¦ {% do l.append(TEXT) %} BODY ¦ {% do d.update({TEXT: INT}) %}{{ d }}
      {% for item in [ANY, INT, TEXT] %} BODY {{ loop.index }}{{ ',' if not loop.last }}{% endfor %} BODY ¦ {% set ns.total = ns.total + INT %} BODY
      {% for n in INTS if n > 1 %} BODY {{ loop.revindex }}{% else %} BODY {% endfor %} ¦ {% for s, item in DICT | dictsort %} BODY {% endfor %}
      {% for item in TEXTS %}{% if TRUTH %}{% break %}{% endif %} BODY {% endfor %} ¦ {% with n = INT %} BODY {% endwith %} BODY
      {% macro m(s, item=n) %} BODY {% endmacro %}{{ m(TEXT) }}{{ m(item=ANY) }} ¦ {% filter upper %} BODY {% endfilter %}
      {% macro c() %}[{{ caller(INT) }}]{% endmacro %}{% call(n) c() %} BODY {% endcall %} ¦ {% raw %}{{ n }}{% endraw %}`),
  },
};

const PRELUDE =
  "{% set n, s, l, d, dt = 6, 'Sx', [1, 'a'], {'a': 1}, modules.datetime %}{% set ns = namespace(total=0) %}" +
  "{% set rows = [{'k': 'a', 'v': 2}, {'k': 'b', 'v': 1}, {'k': 'a', 'v': 0}] %}";
const WORD = new RegExp(`\\b(${Object.keys(RULES).join('|')})\\b`, 'g');

export function generateTemplates(seed: number, count: number): string[] {
  let state = seed;
  const below = (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const expand = (form: string, depth: number): string =>
    form.replace(WORD, (word) => {
      const { leaves, more } = RULES[word];
      const choices = more.length === 0 || below(3) >= depth ? leaves : more;
      return expand(choices[below(choices.length)], depth - 1);
    });
  return Array.from({ length: count }, (_, index) => PRELUDE + expand(index % 4 ? '{{ ANY }}' : 'BODY', 4));
}
