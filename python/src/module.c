/* _core.pyi describes these functions. */
#include "core.h"

static const char settings_name[] = "libjson._core.settings";

static PyObject *fault_type;

/* Unless an exception is set already. */
static PyObject *raise_fault(const fault *f) {
    PyObject *fields = PyErr_Occurred() ? NULL : fault_for_python(f);
    if (fields)
        PyErr_SetObject(fault_type, fields);
    Py_XDECREF(fields);
    return NULL;
}

/* ---- Settings ---- */

static void free_settings(settings *p) {
    destroy_settings(p);
    free(p);
}

static void free_settings_capsule(PyObject *capsule) {
    free_settings(PyCapsule_GetPointer(capsule, settings_name));
}

static PyObject *core_settings(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *given;
    Py_ssize_t size;
    PyObject *resolve;
    if (!PyArg_ParseTuple(arguments, "y#O", &given, &size, &resolve))
        return NULL;
    settings *p = calloc(1, sizeof *p);
    if (!p)
        return PyErr_NoMemory();
    fault f;
    PyObject *capsule = make_settings(p, given, (size_t)size, resolve, &f) && !PyErr_Occurred()
                            ? PyCapsule_New(p, settings_name, free_settings_capsule)
                            : raise_fault(&f);
    if (!capsule)
        free_settings(p);
    return capsule;
}

/* ---- Surveys, which Python holds in their saved form ---- */

static PyObject *save_survey(const libjson_survey *survey) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    libjson_stringify(writer, libjson_survey_save(doc, survey), NULL);
    const char *text = libjson_writer_text(writer, NULL);
    PyObject *saved = text ? PyBytes_FromString(text) : PyErr_NoMemory();
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return saved;
}

static bool add_saved_survey(libjson_survey *survey, PyObject *saved) {
    char *text;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(saved, &text, &size))
        return false;
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_status status = libjson_parse(doc, text, (size_t)size, NULL);
    status = status ? status : libjson_survey_merge(survey, libjson_root(doc));
    libjson_doc_free(doc);
    if (status == LIBJSON_ERROR_MEMORY)
        PyErr_NoMemory();
    else if (status)
        PyErr_SetString(PyExc_ValueError, "this is not a survey that this release can read");
    return !status;
}

static PyObject *core_merge(PyObject *module, PyObject *surveys) {
    (void)module;
    libjson_survey *survey = libjson_survey_new(NULL);
    bool is_merged = true;
    for (Py_ssize_t i = 0; is_merged && i < PyTuple_GET_SIZE(surveys); i++)
        is_merged = add_saved_survey(survey, PyTuple_GET_ITEM(surveys, i));
    PyObject *saved = is_merged ? save_survey(survey) : NULL;
    libjson_survey_free(survey);
    return saved;
}

/* ---- Passes ---- */

static PyObject *core_survey(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *owner, *host;
    int keeps_rejects;
    unsigned long long first_input;
    const settings *how =
        PyArg_ParseTuple(arguments, "OOpK", &owner, &host, &keeps_rejects, &first_input)
            ? PyCapsule_GetPointer(owner, settings_name)
            : NULL;
    if (!how)
        return NULL;
    pass p = {0};
    PyObject *saved = !prepare_survey(&p, how, keeps_rejects, first_input) ? raise_fault(&p.fault)
                      : serve_survey(&p, host)                             ? save_survey(p.survey)
                                                                           : NULL;
    destroy_pass(&p);
    return saved;
}

static PyObject *open_batches(PyObject *owner, PyObject *host, bool keeps_rejects,
                              const libjson_survey *survey) {
    const settings *how = PyCapsule_GetPointer(owner, settings_name);
    pass *p = how ? calloc(1, sizeof *p) : NULL;
    if (!p)
        return how ? PyErr_NoMemory() : NULL;
    if (prepare_batches(p, how, keeps_rejects, survey))
        return serve_batches(p, host, owner);
    raise_fault(&p->fault);
    destroy_pass(p);
    free(p);
    return NULL;
}

static PyObject *core_batches(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *owner, *host, *saved;
    int keeps_rejects;
    if (!PyArg_ParseTuple(arguments, "OOpO", &owner, &host, &keeps_rejects, &saved))
        return NULL;
    libjson_survey *survey = saved == Py_None ? NULL : libjson_survey_new(NULL);
    PyObject *stream = saved == Py_None || add_saved_survey(survey, saved)
                           ? open_batches(owner, host, keeps_rejects, survey)
                           : NULL;
    libjson_survey_free(survey);
    return stream;
}

static PyObject *core_is_compressed(PyObject *module, PyObject *head) {
    (void)module;
    char *data;
    Py_ssize_t size;
    return PyBytes_AsStringAndSize(head, &data, &size)
               ? NULL
               : PyBool_FromLong(libjson_compression_of(data, (size_t)size) >= LIBJSON_GZIP);
}

/* ---- The module ---- */

static PyObject *core_at_exit(PyObject *module, PyObject *nothing) {
    (void)module, (void)nothing;
    shut_foreign_threads_out();
    Py_RETURN_NONE;
}

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    static PyMethodDef functions[] = {
        {"settings", core_settings, METH_VARARGS, NULL},
        {"survey", core_survey, METH_VARARGS, NULL},
        {"merge", core_merge, METH_VARARGS, NULL},
        {"batches", core_batches, METH_VARARGS, NULL},
        {"is_compressed", core_is_compressed, METH_O, NULL},
        {"at_exit", core_at_exit, METH_NOARGS, NULL},
        {0},
    };
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "libjson._core", .m_size = -1,
                                     .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    fault_type = module ? PyErr_NewException("libjson._core.Fault", NULL, NULL) : NULL;
    if (fault_type && !PyModule_AddObjectRef(module, "Fault", fault_type) &&
        !PyModule_AddStringConstant(module, "version", libjson_version()))
        return module;
    Py_XDECREF(module);
    return NULL;
}
