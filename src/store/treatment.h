/* How sources are to be analysed. */
#ifndef CLAVIS_STORE_TREATMENT_H
#define CLAVIS_STORE_TREATMENT_H

typedef struct {
    const char *saved_options;
    const char *recipe;    /* differs wherever the options or the analyzer do */
    const char *analyzers; /* all that this node has, as for store_heartbeat */
} store_treatment;

#endif
