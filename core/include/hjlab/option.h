/* Option tables. A plugin declares each option once; parsing, checks and help follow from it. */
#ifndef HJLAB_OPTION_H
#define HJLAB_OPTION_H

#include "base.h"

typedef struct hj_object hj_object;

typedef enum {
    HJ_VALUE_BOOL,
    HJ_VALUE_NUMBER,
    HJ_VALUE_STRING,
    HJ_VALUE_OBJECT,
    HJ_VALUE_TABLE
} hj_value_type;

/** What a user gives for an option: a tree, like a Lua value. It owns nothing. An object makes its
 *  own copy of the tree, and retains the objects in it. */
typedef struct hj_value {
    const char *name; /**< the option, or the key in a table; NULL in a list */
    hj_value_type type;
    union {
        bool flag;
        double number;
        const char *string;
        hj_object *object;
        const struct hj_value *items;
    };
    size_t count; /**< of items */
} hj_value;

/** The type of an option, with the member of the configuration that receives it. */
typedef enum {
    HJ_OPTION_BOOL,   /**< bool */
    HJ_OPTION_INT,    /**< int; `allows` is an interval such as "[1, 8]", or NULL */
    HJ_OPTION_REAL,   /**< double, finite; `allows` is an interval such as "(0, inf)", or NULL */
    HJ_OPTION_CHOICE, /**< int, the position of the word in `allows`: "box triangle" */
    HJ_OPTION_STRING, /**< const char * */
    HJ_OPTION_PATH,   /**< const char *, an input file: Lua finds it from the scenario */
    HJ_OPTION_OBJECT, /**< hj_object *, of a kind in `allows`: "method function". A string names
                           a plugin of the first kind; a number is a constant function. */
    HJ_OPTION_ANY,    /**< const hj_value *, for the plugin's `prepare` to check */
    /** hj_object *, as HJ_OPTION_OBJECT; but a name that was given remains the setting. So a choice
     *  can be opened to plugins, and still be shown and saved as before. */
    HJ_OPTION_PLUGIN
} hj_option_type;

/** As `depth`: one value, or a table of values by name. */
#define HJ_BY_NAME (-1)

/** One row of an option table, which ends with {0}. The table must outlive the plugin's objects.
 *  What a member of the configuration points at belongs to the object, and lasts as long. */
typedef struct {
    const char *name;
    hj_option_type type;
    size_t offset;      /**< of the member in the configuration */
    const char *doc;    /**< for `hjlab help`, and for the error if it is required and missing */
    const char *preset; /**< the default as text, "0 0" for a list; NULL leaves the member zero */
    const char *allows; /**< as hj_option_type describes */
    int depth; /**< 1 for a list (a lone value is a list of one), 2 for a list of lists, and so on.
                    Unless it is 0, the member is a const hj_value *, a table. */
    bool required;
} hj_option;

#endif
