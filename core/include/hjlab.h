/* libhjlab: the whole interface, for programs and for plugins. */
#ifndef HJLAB_H
#define HJLAB_H

#include "hjlab/adapt.h"
#include "hjlab/enclosure.h"
#include "hjlab/evolution.h"
#include "hjlab/functional.h"
#include "hjlab/linear.h"
#include "hjlab/method.h"
#include "hjlab/operator.h"
#include "hjlab/problem.h"
#include "hjlab/team.h"
#include "hjlab/writer.h"

#endif
