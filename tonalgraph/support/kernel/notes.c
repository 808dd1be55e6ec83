/* Takes the plain notes out of a MusicXML document, so that no tree need be built of them. `musicxml/scanning.py` is
   the caller, and `musicxml/events.py` the twin. A note that is in any way unusual stays where it is, for lxml.

   The text comes from strangers. It ends with a zero byte, which every loop below stops at. */

#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef int64_t whole;
enum { START, END, DURATION, STEP, ALTER, OCTAVE, VOICE, STAFF, TUPLET, REST, CHORD, TIED, FERMATA, GRACE, COLUMNS };
enum { PASSED_OVER = -1, ACCIDENTAL = -2, UNKNOWN = -3 };
#define ABSENT (-1000000)
#define DEEPEST 8
#define SHORTEST 48 /* bytes in a note that is taken out: more than the tag that takes its place */

typedef struct {
    const char *text;
    size_t size;
} Word;
#define WORD(text) {text, sizeof text - 1}

static const struct {
    Word name;
    int column;
} ELEMENTS[] = {
    {WORD("pitch"), PASSED_OVER}, {WORD("step"), STEP}, {WORD("octave"), OCTAVE}, {WORD("duration"), DURATION},
    {WORD("voice"), VOICE}, {WORD("type"), PASSED_OVER}, {WORD("stem"), PASSED_OVER}, {WORD("staff"), STAFF},
    {WORD("beam"), PASSED_OVER}, {WORD("alter"), ALTER}, {WORD("chord"), CHORD}, {WORD("notations"), PASSED_OVER},
    {WORD("slur"), PASSED_OVER}, {WORD("rest"), REST}, {WORD("accidental"), ACCIDENTAL}, {WORD("dot"), PASSED_OVER},
    {WORD("tie"), TIED}, {WORD("tied"), TIED}, {WORD("fermata"), FERMATA}, {WORD("grace"), GRACE},
    {WORD("time-modification"), PASSED_OVER}, {WORD("actual-notes"), TUPLET}, {WORD("normal-notes"), PASSED_OVER},
    {WORD("normal-type"), PASSED_OVER}, {WORD("tuplet"), PASSED_OVER}, {WORD("articulations"), PASSED_OVER},
    {WORD("staccato"), PASSED_OVER}, {WORD("staccatissimo"), PASSED_OVER}, {WORD("accent"), PASSED_OVER},
    {WORD("strong-accent"), PASSED_OVER}, {WORD("tenuto"), PASSED_OVER}, {WORD("technical"), PASSED_OVER},
    {WORD("fingering"), PASSED_OVER}, {WORD("display-step"), PASSED_OVER}, {WORD("display-octave"), PASSED_OVER},
    {WORD("ornaments"), PASSED_OVER}, {WORD("trill-mark"), PASSED_OVER}, {WORD("tremolo"), PASSED_OVER},
    {WORD("arpeggiate"), PASSED_OVER}, {WORD("instrument"), PASSED_OVER},
};

static int is_space(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }
static int is_plain(char c) { return is_space(c) || (c > ' ' && c < 127 && c != '<' && c != '>' && c != '&'); }
static int same(Word a, Word b) { return a.size == b.size && *a.text == *b.text && !memcmp(a.text, b.text, a.size); }
#define IS(word, text) same(word, (Word)WORD(text))
#define BEGINS(at, text) (!strncmp(at, text, sizeof text - 1))

static const char *past_spaces(const char *at) {
    while (is_space(*at)) at++;
    return at;
}

static Word name_at(const char *at) {
    size_t size = 0;
    while ((at[size] >= 'a' && at[size] <= 'z') || (size && at[size] == '-')) size++;
    return (Word){at, size};
}

static int column_of(Word name) {
    for (size_t i = 0; i < sizeof ELEMENTS / sizeof *ELEMENTS; i++)
        if (same(name, ELEMENTS[i].name)) return ELEMENTS[i].column;
    return UNKNOWN;
}

/* A number of at most six digits, written as Python would write it; or ABSENT. */
static whole number(Word word) {
    size_t i = *word.text == '-';
    whole value = 0;
    if (word.size <= i || word.size > 6 || (word.text[i] == '0' && word.size > 1)) return ABSENT;
    for (; i < word.size; i++) {
        if (word.text[i] < '0' || word.text[i] > '9') return ABSENT;
        value = 10 * value + word.text[i] - '0';
    }
    return *word.text == '-' ? -value : value;
}

/* Reads a start tag's attributes. Returns where its `>` or `/>` is, or NULL. */
static const char *attributes(const char *at, int column, whole *row) {
    for (;;) {
        const char *next = past_spaces(at);
        if (*next == '>' || BEGINS(next, "/>")) return next;
        Word name = name_at(next);
        if (next == at || !name.size || !BEGINS(next + name.size, "=\"") || IS(name, "print-object")) return NULL;
        Word value = {next + name.size + 2, 0};
        for (at = value.text; *at != '"'; at++)
            if (!is_plain(*at)) return NULL;
        value.size = at++ - value.text;
        if (column == TIED && IS(name, "type") && (IS(value, "start") || IS(value, "continue"))) row[TIED] = 1;
        if (column == REST && IS(name, "measure") && IS(value, "yes")) row[REST] = 2;
    }
}

/* Fills `row` from the note whose attributes start at `at`. Returns its end, or NULL if it is not plain. */
static const char *note(const char *at, whole *row) {
    Word open[DEEPEST] = {WORD("note")};
    for (int column = DURATION; column < COLUMNS; column++) row[column] = column < REST ? ABSENT : 0;
    if (!(at = attributes(at, PASSED_OVER, row)) || *at++ != '>') return NULL;
    for (int depth = 1; depth;) {
        if (*(at = past_spaces(at)) != '<') return NULL;
        if (at[1] == '/') {
            Word name = name_at(at + 2);
            if (!same(name, open[--depth]) || name.text[name.size] != '>') return NULL;
            at = name.text + name.size + 1;
            continue;
        }
        Word name = name_at(at + 1);
        int column = column_of(name);
        if (column == UNKNOWN || depth == DEEPEST) return NULL;
        if (column >= REST && column != TIED) row[column] = 1;
        if (!(at = attributes(name.text + name.size, column, row))) return NULL;
        Word content = {at + 1 + (*at == '/'), 0};
        if (*at == '>') {
            open[depth++] = name;
            while (is_plain(content.text[content.size])) content.size++;
        }
        at = content.text + content.size;
        if (column == STEP) {
            if (content.size != 1 || *content.text < 'A' || *content.text > 'G') return NULL;
            row[STEP] = *content.text;
        } else if (column >= DURATION && column < REST) {
            if ((row[column] = number(content)) == ABSENT) return NULL;
        } else if (column == ACCIDENTAL && row[ALTER] == ABSENT && !IS(content, "natural")) {
            return NULL;
        }
    }
    return row[GRACE] || row[DURATION] > 0 ? at : NULL;
}

/* Copies `text` to `rest`, which is as large, with a <scanned> for each run of plain notes. Those go to `rows`, which
   has room for size / SHORTEST. `counts` gets the size of `rest` and the number of rows, or stays as it is if the
   document has something that looks at notes from outside. */
void plain_notes(whole size, const char *text, char *rest, whole *rows, whole *counts) {
    const char *at = text, *copied = text, *end = text + size;
    char *out = rest;
    whole count = 0, row[COLUMNS];
    while ((at = memchr(at, '<', end - at))) {
        if (BEGINS(at, "<![") || BEGINS(at, "<scanned") || BEGINS(at, "<harmonic")) return;
        const char *next = at, *after, *last = NULL;
        whole first = count;
        while (BEGINS(next, "<note") && (after = note(next + 5, row)) && after - next >= SHORTEST) {
            row[START] = next - text, row[END] = after - text;
            memcpy(rows + COLUMNS * count++, row, sizeof row);
            next = past_spaces(last = after);
        }
        if (!last) {
            at++;
            continue;
        }
        memcpy(out, copied, at - copied);
        out += at - copied;
        out += snprintf(out, SHORTEST, "<scanned from=\"%d\" to=\"%d\"/>", (int)first, (int)count);
        at = copied = last;
    }
    memcpy(out, copied, end - copied);
    counts[0] = out - rest + (end - copied), counts[1] = count;
}
