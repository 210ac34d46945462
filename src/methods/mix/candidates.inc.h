/*
 * "Is the sample this value?" The models vote for the value, and all have a say in the answer's
 * probability. Every number here is tuned, and fixed by the format.
 *
 * Code to be included by mix_kernels.c alone.
 */
#ifndef LLIM_METHODS_MIX_CANDIDATES_INC_H
#define LLIM_METHODS_MIX_CANDIDATES_INC_H

#include "methods/mix/evidence.inc.h"

/* After a miss, a candidate with fewer votes is not worth asking about. */
enum { MIN_LATER_VOTES = 16 };

enum { VOTER_GROUPS = 2, VOTERS = GROUP + 6 };

struct ballot {
    int_group values[VOTER_GROUPS], votes[VOTER_GROUPS]; /* a value of -1 abstains */
    int_group follower_totals;
    int winner, winner_votes; /* -1 and 0 if all abstain */
};

/* Each lane votes for its first follower, the more the likelier that is. */
ALWAYS_INLINE void let_followers_vote(struct ballot *ballot, const struct model *model,
                                      const struct evidence *evidence)
{
    const ints which_case = (ints){0} + (evidence->ruled_out_count > 0 ? 3 : 1);
    struct counted counted;
    group logits;
    FOR_EACH_PART (p) {
        ints count;
        const ints total = count_followers(&evidence->followers, p, 0, UINT8_MAX + 1);
        ballot->values[0].part[p] = first_follower(&evidence->followers, p, &count);
        ballot->follower_totals.part[p] = total;
        counted.indexes.part[p] = follower_index(p, which_case, count, total - count);
    }
    look_up_counts(&counted, model->tables->follower_counts, &logits);
    FOR_EACH_PART (p) {
        const floats probability = logistic(logits.part[p]);
        ballot->votes[0].part[p] =
            to_ints(64 * probability * probability / (1.0625F - probability));
    }
}

/* The matches, W and N, and the whole numbers on each side of the blended prediction. */
ALWAYS_INLINE void let_others_vote(struct ballot *ballot, const struct evidence *evidence)
{
    const struct predictions *predictions = &evidence->predictions;
    const int nearer = blended_value(evidence),
              farther = 2 * (int)predictions->centres.lane[BLEND] + 1 - nearer;
    const int closeness = (int)(32 * predictions->inverse_scales.lane[BLEND]);
    const unsigned cost_class = evidence->cost_classes[0];
    const int32_t values[GROUP] = {evidence->matched[0],
                                   evidence->matched[1],
                                   evidence->w,
                                   evidence->n,
                                   nearer,
                                   farther > UINT8_MAX ? -1 : farther,
                                   -1,
                                   -1};
    const int32_t votes[GROUP] = {
        cost_class < 6 ? 150 : cost_class < 9 ? 60 : 16, 12, 6, 6, closeness, closeness / 4};
    FOR_EACH_PART (p) {
        ints part = part_of(values, p);
        for (size_t i = 0; i < evidence->ruled_out_count; i++)
            part |= part == evidence->ruled_out[i];
        ballot->values[1].part[p] = part;
        ballot->votes[1].part[p] = part_of(votes, p);
    }
}

/* Each voter's value below the votes that it has from all, so that the highest wins a tie. */
ALWAYS_INLINE ints rank_values(const struct ballot *ballot, ints values)
{
    ints sums = {0};
    UNROLLED
    for (size_t voter = 0; voter < VOTERS; voter++)
        sums += (values == ballot->values[voter / GROUP].lane[voter % GROUP]) &
                ballot->votes[voter / GROUP].lane[voter % GROUP];
    return sums << SAMPLE_BITS | values;
}

ALWAYS_INLINE void hold_ballot(struct ballot *ballot, const struct model *model,
                               const struct evidence *evidence)
{
    let_followers_vote(ballot, model, evidence);
    let_others_vote(ballot, evidence);
    int_group ranks;
    FOR_EACH_PART (p) {
        const ints first = rank_values(ballot, ballot->values[0].part[p]),
                   second = rank_values(ballot, ballot->values[1].part[p]);
        ranks.part[p] = blend_ints(first > second, first, second);
    }
    int32_t best = -1;
    for (size_t i = 0; i < GROUP; i++)
        best = MAX(best, ranks.lane[i]);
    ballot->winner = best < 0 ? -1 : best & UINT8_MAX;
    ballot->winner_votes = MAX(best, 0) >> SAMPLE_BITS;
}

/* How the candidate stands to the evidence. */
struct candidate {
    unsigned value;
    unsigned round;      /* how many values are ruled out */
    unsigned neighbours; /* which of the six nearest equal it */
    unsigned matches;    /* which matches give it */
    unsigned vote_class;
};

ALWAYS_INLINE struct candidate describe_winner(const struct ballot *ballot,
                                               const struct evidence *evidence)
{
    const int value = ballot->winner;
    return (struct candidate){
        .value = (unsigned)value,
        .round = evidence->ruled_out_count,
        .neighbours = FLAGS(value == evidence->w, value == evidence->n, value == evidence->nw,
                            value == evidence->ne, value == evidence->ww, value == evidence->nn),
        .matches = FLAGS(value == evidence->matched[0], value == evidence->matched[1]),
        .vote_class = half_octaves((unsigned)ballot->winner_votes),
    };
}

/* The shape that the value makes nearby predicts it as in a bilevel image, whatever its gray. */
ALWAYS_INLINE void weigh_contexts(const struct model *model, const struct evidence *evidence,
                                  struct candidate candidate, struct counted *counted,
                                  group *logits)
{
    const uint64_t shape = shape_of(&evidence->around, candidate.value);
    const uint64_t contexts[GROUP] = {
        pair(candidate.neighbours, FLAGS(evidence->w == evidence->n, evidence->w == evidence->nw,
                                         evidence->n == evidence->nw, evidence->n == evidence->ne)),
        shape_in(shape, (struct window){2, 2, -2, 2}),
        shape_in(shape, (struct window){4, 3, -3, 3}),
        shape,
        pair(pair(candidate.matches, evidence->cost_classes[0]), evidence->cost_classes[1]),
        pair(candidate.value, candidate.neighbours % 16),
        pair(candidate.vote_class, evidence->surprise_class),
        pair(candidate.value, candidate.round > 0 ? (unsigned)evidence->ruled_out[0] : 0),
    };
    look_up_contexts(model, counted, contexts, KIND_CANDIDATE + candidate.round, logits);
}

/* Returns which lanes, but for the last, have the value among their followers. */
ALWAYS_INLINE unsigned weigh_followers(const struct model *model, const struct evidence *evidence,
                                       const struct ballot *ballot, struct counted *counted,
                                       group *logits)
{
    static const int_group lane_bits = {.lane = {1, 2, 4, 8, 16, 32, 64, 0}};
    const int value = ballot->winner, later = evidence->ruled_out_count > 0 ? 2 : 0;
    int_group flags;
    FOR_EACH_PART (p) {
        const ints count = count_followers(&evidence->followers, p, value, value + 1);
        const ints which_case = later + ((ballot->values[0].part[p] == value) & 1);
        counted->indexes.part[p] =
            follower_index(p, which_case, count, ballot->follower_totals.part[p] - count);
        flags.part[p] = (count > 0) & lane_bits.part[p];
    }
    look_up_follower_counts(model, counted, logits);
    int32_t seen = 0;
    for (size_t i = 0; i < GROUP; i++)
        seen |= flags.lane[i];
    return (unsigned)seen;
}

ALWAYS_INLINE void weigh_features(const struct evidence *evidence, struct candidate candidate,
                                  group *inputs)
{
    const int32_t eighths[GROUP] = {8,
                                    8 * (int)candidate.round,
                                    2 * (int)evidence->cost_classes[0],
                                    8 * (int)(candidate.matches % 2),
                                    8 * (int)(candidate.matches / 2),
                                    3 * (int)evidence->surprise_class,
                                    2 * (int)candidate.vote_class - 24,
                                    2 * (int)evidence->scale_class};
    FOR_EACH_PART (p)
        inputs->part[p] = to_floats(part_of(eighths, p)) * 0.125F;
}

/* Returns whether the sample is the ballot's winner. If not, that is ruled out. */
ALWAYS_INLINE bool code_candidate(struct model *model, struct evidence *evidence,
                                  const struct ballot *ballot, int sample, bool decoding)
{
    static const struct mixing mixing = {
        INPUT_GROUPS, {1.0F / 8, 1.0F / 16, 1.0F / 64, 0}, .rate = 3.0F / 64, .min_error = 640};
    const struct candidate candidate = describe_winner(ballot, evidence);
    struct decision decision;
    struct counted by_context, by_followers;
    group *inputs = decision.inputs, masses;
    weigh_contexts(model, evidence, candidate, &by_context, &inputs[FROM_CONTEXTS]);
    const unsigned seen =
        weigh_followers(model, evidence, ballot, &by_followers, &inputs[FROM_FOLLOWERS]);
    masses_of(&masses, evidence, ballot->winner);
    FOR_EACH_PART (p)
        inputs[FROM_PREDICTORS].part[p] =
            logit_of_masses(masses.part[p], evidence->mass_left.part[p] - masses.part[p]) * 0.5F;
    weigh_features(evidence, candidate, &inputs[FROM_FEATURES]);
    decision.selectors[0] = candidate.neighbours * MAX_RULED_OUT + candidate.round;
    decision.selectors[1] =
        (evidence->cost_classes[0] << MATCHES | candidate.matches) * MAX_RULED_OUT +
        candidate.round;
    decision.selectors[2] = candidate.value;
    decision.selectors[3] = 2 * seen + (candidate.round > 0);

    const bool right =
        code_decision(&model->coder, &model->tables->candidate_mixer, &mixing, &decision,
                      &evidence->surprise, sample == ballot->winner, decoding);
    count_bit(&by_context, model->context_counts, right);
    count_bit(&by_followers, model->tables->follower_counts, right);
    if (!right)
        rule_out(evidence, ballot->winner, &masses);
    return right;
}

/* Returns the sample, or -1 if it is no candidate. */
ALWAYS_INLINE int code_candidates(struct model *model, struct evidence *evidence, int sample,
                                  bool decoding)
{
    while (evidence->ruled_out_count < MAX_RULED_OUT) {
        struct ballot ballot;
        hold_ballot(&ballot, model, evidence);
        if (evidence->ruled_out_count > 0 && ballot.winner_votes < MIN_LATER_VOTES)
            break;
        assert(ballot.winner >= 0);
        if (code_candidate(model, evidence, &ballot, sample, decoding))
            return ballot.winner;
    }
    return -1;
}

#endif
