/* python_codec.py in C. That module is the reference, and says what each function does.
 *
 * No FIX format is known here: a value is judged by its rule's own regular expression, and then
 * remembered. Text is read only if it has one byte to a character.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>

#define SOH 1
#define TRAILER_BYTES 7
#define NUMBER_BYTES 20     /* of a 64-bit integer, with its sign */
#define RENDER_BYTES 2048   /* longer text is left to Python */
#define FIELD_LIMIT 128     /* of one matcher */
#define KNOWN_BITS 5        /* each field remembers 2**5 good values */
#define KNOWN_VALUE_BYTES 40
#define ANY_TEXT (-1)

typedef unsigned char byte;

static int is_latin_1(PyObject *text) {
    return PyUnicode_Check(text) && PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND;
}

static int is_digit(byte c) { return c >= '0' && c <= '9'; }

/* Writes the three digits of CheckSum(10). */
static void write_checksum(byte *out, const byte *data, Py_ssize_t size) {
    byte total = 0;
    for (Py_ssize_t i = 0; i < size; i++) total += data[i];
    out[0] = '0' + total / 100;
    out[1] = '0' + total / 10 % 10;
    out[2] = '0' + total % 10;
}

/* Writing. Each of these returns the end of what it wrote. */

static byte *write_bytes(byte *out, const void *data, Py_ssize_t size) {
    memcpy(out, data, size);
    return out + size;
}

static byte *write_number(byte *out, long long number) {
    byte digits[NUMBER_BYTES], *end = digits + NUMBER_BYTES, *first = end;
    unsigned long long rest = number < 0 ? 0ULL - number : (unsigned long long)number;
    do *--first = '0' + rest % 10; while (rest /= 10);
    if (number < 0) *--first = '-';
    return write_bytes(out, first, end - first);
}

/* A StrEnum is its own text too. */
static int is_own_text(PyObject *value) {
    return PyUnicode_Check(value) && Py_TYPE(value)->tp_str == PyUnicode_Type.tp_str;
}

/* Gives NULL for anything but a plain int or ASCII text that fits. */
static byte *write_value(byte *out, const byte *end, PyObject *value) {
    if (is_own_text(value)) {
        Py_ssize_t size = PyUnicode_GET_LENGTH(value);
        if (!PyUnicode_IS_ASCII(value) || size > end - out) return NULL;
        const byte *text = PyUnicode_1BYTE_DATA(value);
        if (size > 1) return write_bytes(out, text, size);
        if (size) *out++ = *text; /* most values are a code of one character, or empty */
        return out;
    }
    if (!PyLong_CheckExact(value) || end - out < NUMBER_BYTES) return NULL;
    int overflow;
    long long number = PyLong_AsLongLongAndOverflow(value, &overflow);
    return overflow ? NULL : write_number(out, number);
}

static PyObject *render(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 2 || !PyUnicode_Check(args[0]) || !PyTuple_Check(args[1]))
        return PyErr_Format(PyExc_TypeError, "render takes a str and a tuple");
    PyObject *template = args[0], *values = args[1];
    Py_ssize_t size = PyUnicode_GET_LENGTH(template), used = 0;
    if (!PyUnicode_IS_ASCII(template) || size > RENDER_BYTES) return PyUnicode_Format(template, values);

    /* Values may reach `end`, which leaves room for all the template's own characters. */
    byte buffer[2 * RENDER_BYTES], *out = buffer, *end = buffer + RENDER_BYTES;
    const byte *in = PyUnicode_1BYTE_DATA(template), *stop = in + size;
    while (in < stop) { /* the runs between values are too short for memchr to pay */
        byte c = *in++;
        if (c != '%') {
            *out++ = c;
        } else if (in == stop || *in++ != 's' || used == PyTuple_GET_SIZE(values) ||
                   !(out = write_value(out, end, PyTuple_GET_ITEM(values, used++)))) {
            return PyUnicode_Format(template, values);
        }
    }
    if (used != PyTuple_GET_SIZE(values)) return PyUnicode_Format(template, values);
    PyObject *text = PyUnicode_New(out - buffer, 127);
    if (text != NULL) write_bytes(PyUnicode_1BYTE_DATA(text), buffer, out - buffer);
    return text;
}

/* A character beyond latin-1 becomes a question mark. */
static byte *write_text(byte *out, PyObject *text) {
    Py_ssize_t size = PyUnicode_GET_LENGTH(text);
    if (is_latin_1(text)) return write_bytes(out, PyUnicode_1BYTE_DATA(text), size);
    for (Py_ssize_t i = 0; i < size; i++) {
        Py_UCS4 c = PyUnicode_READ_CHAR(text, i);
        *out++ = c < 256 ? (byte)c : '?';
    }
    return out;
}

static PyObject *frame(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    enum { BEGIN_STRING, MSG_TYPE, NUMBER, HEADER, REPLY_HEADER, BODY, ARGUMENTS };
    if (count != ARGUMENTS) return PyErr_Format(PyExc_TypeError, "frame takes six arguments");
    Py_ssize_t body_bytes = sizeof "35=|34=|" - 1;
    for (int i = BEGIN_STRING; i < ARGUMENTS; i++) {
        if (i == NUMBER) continue;
        if (!PyUnicode_Check(args[i])) return PyErr_Format(PyExc_TypeError, "frame takes text");
        if (i != BEGIN_STRING) body_bytes += PyUnicode_GET_LENGTH(args[i]);
    }
    long long sequence = PyLong_AsLongLong(args[NUMBER]);
    if (sequence == -1 && PyErr_Occurred()) return NULL;
    byte number[NUMBER_BYTES], length[NUMBER_BYTES];
    Py_ssize_t number_digits = write_number(number, sequence) - number;
    body_bytes += number_digits;
    Py_ssize_t length_digits = write_number(length, body_bytes) - length;
    Py_ssize_t summed =
        sizeof "8=|9=|" - 1 + PyUnicode_GET_LENGTH(args[BEGIN_STRING]) + length_digits + body_bytes;

    PyObject *message = PyBytes_FromStringAndSize(NULL, summed + TRAILER_BYTES);
    if (message == NULL) return NULL;
    byte *start = (byte *)PyBytes_AS_STRING(message);
    byte *out = write_text(write_bytes(start, "8=", 2), args[BEGIN_STRING]);
    out = write_bytes(write_bytes(out, "\0019=", 3), length, length_digits);
    out = write_text(write_bytes(out, "\00135=", 4), args[MSG_TYPE]);
    out = write_bytes(write_bytes(out, "\00134=", 4), number, number_digits);
    *out++ = SOH;
    for (int i = HEADER; i <= BODY; i++) out = write_text(out, args[i]);
    out = write_bytes(out, "10=", 3);
    write_checksum(out, start, summed);
    out[3] = SOH;
    return message;
}

/* Reading */

typedef struct {
    PyObject *prefix; /* the tag and its = */
    PyObject *fullmatch;
    Py_ssize_t free_from;
    PyObject *model; /* the last value that `fullmatch` passed */
    PyObject *known[1 << KNOWN_BITS];
} Field;

typedef struct {
    Py_ssize_t limit_bytes, count;
    Field fields[];
} Matcher;

static int has_bytes(PyObject *text, const byte *data, Py_ssize_t size) {
    return text != NULL && PyUnicode_GET_LENGTH(text) == size &&
           memcmp(PyUnicode_1BYTE_DATA(text), data, size) == 0;
}

/* Whether the value differs from the model only where the rule leaves digits free. */
static int follows_model(const Field *field, const byte *value, Py_ssize_t size) {
    if (field->free_from == ANY_TEXT) return size > 0;
    if (field->model == NULL || PyUnicode_GET_LENGTH(field->model) != size) return 0;
    const byte *model = PyUnicode_1BYTE_DATA(field->model);
    for (Py_ssize_t i = 0; i < size; i++)
        if (value[i] != model[i] && !(i >= field->free_from && is_digit(value[i]) && is_digit(model[i])))
            return 0;
    return 1;
}

/* Gives the value if it is good, else None, or NULL for an exception. */
static PyObject *read_value(Field *field, const byte *value, Py_ssize_t size) {
    uint32_t hash = 0;
    for (Py_ssize_t i = size > 5 ? size - 5 : 0; i < size; i++) hash = hash * 31 + value[i];
    PyObject **known = &field->known[(uint32_t)(hash * 0x9E3779B1u) >> (32 - KNOWN_BITS)];
    if (has_bytes(*known, value, size)) return Py_NewRef(*known);

    PyObject *text = PyUnicode_FromKindAndData(PyUnicode_1BYTE_KIND, value, size);
    if (text == NULL) return NULL;
    if (!follows_model(field, value, size)) {
        PyObject *match = PyObject_CallOneArg(field->fullmatch, text);
        if (match == NULL || match == Py_None) {
            Py_DECREF(text);
            return match;
        }
        Py_DECREF(match);
        if (size <= KNOWN_VALUE_BYTES) Py_XSETREF(field->model, Py_NewRef(text));
    }
    if (size <= KNOWN_VALUE_BYTES) Py_XSETREF(*known, Py_NewRef(text));
    return text;
}

/* Notes where each field begins, and where the last ends. False if the tags are not the matcher's. */
static int find_fields(const Matcher *matcher, const byte *at, const byte *stop, const byte **starts) {
    for (Py_ssize_t i = 0; i < matcher->count; i++) {
        const byte *prefix = PyUnicode_1BYTE_DATA(matcher->fields[i].prefix);
        Py_ssize_t size = PyUnicode_GET_LENGTH(matcher->fields[i].prefix);
        starts[i] = at;
        if (stop - at < size) return 0;
        while (size--)
            if (*at++ != *prefix++) return 0;
        if (!(at = memchr(at, SOH, stop - at))) return 0;
        at++;
    }
    starts[matcher->count] = at;
    return 1;
}

/* Whether BodyLength(9), the second field, and CheckSum(10), the last, are right. */
static int is_framed(const Matcher *matcher, const byte **starts) {
    const byte *body = starts[2], *trailer = starts[matcher->count - 1];
    const byte *digit = starts[1] + PyUnicode_GET_LENGTH(matcher->fields[1].prefix);
    long long stated = 0;
    if (body - digit > 19 || starts[matcher->count] - trailer != TRAILER_BYTES) return 0;
    for (; digit < body - 1; digit++) {
        if (!is_digit(*digit)) return 0;
        stated = stated * 10 + (*digit - '0');
    }
    if (stated != trailer - body || stated > matcher->limit_bytes) return 0;
    byte right[3];
    write_checksum(right, starts[0], trailer - starts[0]);
    return memcmp(trailer + 3, right, 3) == 0;
}

static PyObject *match(PyObject *capsule, PyObject *const *args, Py_ssize_t count) {
    if (count != 2 || !is_latin_1(args[0]))
        return PyErr_Format(PyExc_TypeError, "a matcher takes latin-1 text and a position");
    Py_ssize_t start = PyLong_AsSsize_t(args[1]), size = PyUnicode_GET_LENGTH(args[0]);
    if (start < 0) return PyErr_Occurred() ? NULL : PyErr_Format(PyExc_ValueError, "a negative position");
    Matcher *matcher = PyCapsule_GetPointer(capsule, NULL);
    const byte *text = PyUnicode_1BYTE_DATA(args[0]), *starts[FIELD_LIMIT + 1];
    if (start > size || !find_fields(matcher, text + start, text + size, starts) ||
        !is_framed(matcher, starts))
        Py_RETURN_NONE;

    PyObject *values = PyTuple_New(matcher->count);
    if (values == NULL) return NULL;
    for (Py_ssize_t i = 0; i < matcher->count; i++) {
        Field *field = &matcher->fields[i];
        const byte *first = starts[i] + PyUnicode_GET_LENGTH(field->prefix);
        PyObject *value = read_value(field, first, starts[i + 1] - 1 - first);
        if (value == NULL || value == Py_None) {
            Py_DECREF(values);
            return value;
        }
        PyTuple_SET_ITEM(values, i, value);
    }
    PyObject *size_bytes = PyLong_FromSsize_t(starts[matcher->count] - starts[0]);
    PyObject *result = size_bytes == NULL ? NULL : PyTuple_Pack(2, values, size_bytes);
    Py_DECREF(values);
    Py_XDECREF(size_bytes);
    return result;
}

static void free_matcher(PyObject *capsule) {
    Matcher *matcher = PyCapsule_GetPointer(capsule, NULL);
    for (Field *field = matcher->fields; field < matcher->fields + matcher->count; field++) {
        Py_XDECREF(field->prefix);
        Py_XDECREF(field->fullmatch);
        Py_XDECREF(field->model);
        for (int i = 0; i < 1 << KNOWN_BITS; i++) Py_XDECREF(field->known[i]);
    }
    PyMem_Free(matcher);
}

static int read_rule(Field *field, PyObject *rule) {
    PyObject *pattern;
    long tag;
    return PyArg_ParseTuple(rule, "lOn", &tag, &pattern, &field->free_from) &&
           (field->prefix = PyUnicode_FromFormat("%ld=", tag)) &&
           (field->fullmatch = PyObject_GetAttrString(pattern, "fullmatch"));
}

static PyObject *compile_matcher(PyObject *module, PyObject *args) {
    static PyMethodDef definition = {"match", (PyCFunction)(void (*)(void))match, METH_FASTCALL, NULL};
    PyObject *rules;
    Py_ssize_t limit_bytes;
    if (!PyArg_ParseTuple(args, "O!n", &PyTuple_Type, &rules, &limit_bytes)) return NULL;
    Py_ssize_t count = PyTuple_GET_SIZE(rules);
    if (count < 3 || count > FIELD_LIMIT)
        return PyErr_Format(PyExc_ValueError, "a matcher has 3 to %d fields", FIELD_LIMIT);
    Matcher *matcher = PyMem_Calloc(1, sizeof(Matcher) + count * sizeof(Field));
    if (matcher == NULL) return PyErr_NoMemory();
    matcher->limit_bytes = limit_bytes;
    matcher->count = count;
    PyObject *capsule = PyCapsule_New(matcher, NULL, free_matcher);
    if (capsule == NULL) {
        PyMem_Free(matcher);
        return NULL;
    }
    Py_ssize_t done = 0;
    while (done < count && read_rule(&matcher->fields[done], PyTuple_GET_ITEM(rules, done))) done++;
    PyObject *function = done == count ? PyCFunction_New(&definition, capsule) : NULL;
    Py_DECREF(capsule);
    return function;
}

static PyMethodDef functions[] = {
    {"render", (PyCFunction)(void (*)(void))render, METH_FASTCALL, NULL},
    {"frame", (PyCFunction)(void (*)(void))frame, METH_FASTCALL, NULL},
    {"compile_matcher", compile_matcher, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit_native_codec(void) {
    static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "native_codec", .m_methods = functions};
    return PyModule_Create(&module);
}
