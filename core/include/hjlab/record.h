/* Records: the named numbers that methods, minimizers and estimators report.
 * Several threads may read a record at once, but only while none puts anything into it. */
#ifndef HJLAB_RECORD_H
#define HJLAB_RECORD_H

#include "base.h"

typedef struct hj_record hj_record;

typedef enum { HJ_ENTRY_REAL, HJ_ENTRY_COUNT, HJ_ENTRY_FLAG, HJ_ENTRY_SERIES } hj_entry_type;

typedef struct {
    const char *name;
    hj_entry_type type;
    size_t count; /**< 1, unless it is a series */
    const double *values;
} hj_entry;

/** Make an empty record. */
HJ_API hj_status hj_record_create(hj_record **out, hj_error *err);

/** Free a record and its entries. It has no count of references. Accepts NULL. */
HJ_API void hj_record_release(hj_record *record);

/** Set an entry; or with HJ_ENTRY_SERIES, append to it. If memory runs out, the value is dropped
 *  and hj_record_check fails. A plugin need not check a record that the core has lent it.
 *  @param name  copied
 *  @param type  a count that no 64-bit integer holds becomes HJ_ENTRY_REAL */
HJ_API void hj_record_put(hj_record *record, const char *name, hj_entry_type type, double value);

/** @return HJ_ERR_NOMEM if any put has failed, else HJ_OK */
HJ_API hj_status hj_record_check(const hj_record *record, hj_error *err);

/** The value of an entry, or the last of a series; NaN if there is none of that name. */
HJ_API double hj_record_get(const hj_record *record, const char *name);

/** The entry of that name, or NULL. It belongs to the record, and is valid until the next put. */
HJ_API const hj_entry *hj_record_find(const hj_record *record, const char *name);

/** The same by number, from 0, in the order in which they were first put; NULL past the last. */
HJ_API const hj_entry *hj_record_entry(const hj_record *record, size_t index);

#endif
