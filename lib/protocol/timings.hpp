// Every timing and threshold of the protocol, each with its reason. docs/protocol.md explains the
// mechanisms.
//
// The type gives the unit: a Duration is a time, and a Rate is one event in each interval after a
// first burst. A name that ends in _db is in decibels. Any other number is a count, unless its
// comment says otherwise. Sizes that the wire format fixes are in types.hpp and wire/records.hpp.
#pragma once

#include "protocol/types.hpp"

namespace mlstc::protocol {

struct Rate {
    Duration interval;
    int burst;
};

// ---- What the protocol assumes of the radio ----

/// The default of 802.11s, and so the longest that a radio stays silent.
constexpr Duration beacon_interval = 1024ms;
/// Frames that were queued before a change of power may leave at the old power for this long.
constexpr Duration queue_time = 250ms;

// ---- General ----

/// A periodic timer varies by one part in this many, either way, so nodes do not fall into step.
constexpr int jitter_parts = 10;
/// A warning about a fault that lasts is repeated, but must not fill the log.
constexpr Rate repeated_warning_rate{10min, 1};
/// The size of each table that outsiders can fill: a full cluster, and as many nodes again that
/// have just left or are just arriving.
constexpr std::size_t max_table_size = 2 * max_members;

// ---- The budget of airtime ----

using Airtime = std::chrono::microseconds;
/// A multicast hello at 1 Mb/s, the default on 2.4 GHz, with its headers and its wait for a turn.
constexpr Airtime hello_airtime = 1400us;
/// A unicast datagram at 12 Mb/s, with the same and its acknowledgement.
constexpr Airtime unicast_airtime(std::size_t bytes) {
    return 330us + Airtime(bytes * 8 / 12);
}
/// The size of a check, or of a batch with one presence in it.
constexpr std::size_t small_datagram_bytes = 80;
/// The share of the channel that the unicast of all nodes in earshot may take together.
constexpr double unicast_share = 0.16;
/// And their multicast hellos. What is left of 30% is for retries and for the bursts below.
constexpr double hello_share = 0.08;
/// A node that has been quiet may spend this much of its share at once.
constexpr Duration budget_burst_time = 500ms;
/// Checks and echoes never wait. However many others ask for, gossip stops for no longer than this.
constexpr Duration max_budget_debt = 4s;
/// Members that a node does not hear count too, up to this many. The rest are too far to matter.
constexpr std::size_t max_hidden_senders = 32;
/// A first contact takes a multicast to resolve the address, and then a handshake and a watch.
constexpr int datagrams_per_contact = 6;
/// A neighbour counts for the budget until it has missed three hellos.
constexpr Duration crowd_memory = 6500ms;
/// Counting them goes through every peer, so it is not done at each step.
constexpr Duration crowd_review_interval = 250ms;
/// Checks that are answered within this on average show no overload. With a fifth of all datagrams
/// lost they take a third of it.
constexpr Duration prompt_answer_time = 400ms;
/// The average is over about this many answers.
constexpr int answers_averaged = 4;
/// One outage alone must not look like a lasting overload.
constexpr Duration longest_counted_wait = 2s;
/// The budget shrinks, and checks slow down, by at most this. A cut still shows within 20 s.
constexpr double max_slowdown = 4;
/// A calm cluster sends no checks, so the average must fade by itself.
constexpr Duration slowdown_half_life = 30s;
/// A quarter of the members is about the hops across a cluster, and each hop takes a turn.
constexpr Duration gossip_time(Duration pace, std::size_t members) {
    return pace * members / 4;
}

// ---- Verifying peers ----

/// An echo that comes later than this does not show that the peer is there now.
constexpr Duration challenge_life = 15s;
/// Retries repeat a challenge, so that a slow echo counts, but not one that is about to expire.
constexpr Duration challenge_reuse_time = challenge_life * 2 / 3;
/// A peer outside the cluster that is silent for this long, ten hellos, must be verified again.
constexpr Duration peer_sweep_interval = 20s;
/// It is then forgotten. This outlasts two of its probes, so failed handshakes are remembered.
constexpr Duration peer_life = 10min;
/// Past this, only datagrams that name a verified peer are decrypted, which spares the CPU.
constexpr Rate failed_decryption_rate{1ms, 1000};
/// Bounds the work that replays can cause once decrypted. A full cluster can still start at once.
constexpr Rate unverified_datagram_rate{1ms, 2000};
/// Names the first few senders with a wrong key at once, and then spares the log.
constexpr Rate wrong_key_warning_rate{60s, 3};
/// A node whose handle is taken draws another, but no more often, so a replay cannot make it spin.
constexpr Duration min_handle_life = 10s;
/// The count of datagrams at which a node draws a new handle, well before a nonce could repeat.
constexpr std::uint32_t last_counter = 0xfff00000;

// ---- The view ----

/// In bytes, for all records together. It keeps the daemon small enough for a router.
constexpr std::size_t max_view_bytes = std::size_t{3} << 20U;
/// A record can arrive before the links that lead to its node, or outlive a short break in them.
constexpr Duration non_member_record_life = 60s;
/// When the view is full, records of non-members must make room quickly.
constexpr Duration non_member_record_life_when_full = 3s;
/// After a record is refused for lack of room. One sweep serves a whole burst of refusals.
constexpr Duration full_view_sweep_delay = 1s;
/// A refresh looks at every member, so a large cluster gathers more changes for each.
constexpr Duration refresh_delay(std::size_t members) {
    return 20ms + Duration(std::min<std::size_t>(members, 300));
}
/// The search for a duplicate id sorts all ids, so it waits for a burst of new cards to end.
constexpr Duration duplicate_id_delay = 2s;
/// Once it has found one, it looks again this often.
constexpr Duration duplicate_id_interval = 15s;
/// A node that restarts shares its id with its earlier run, until that run's links are lost and
/// that news has spread. In a crowd that is still forming, both take much longer.
constexpr Duration duplicate_id_grace(Duration gossip_time) {
    return 10s + 30 * gossip_time;
}

/// The check of the members' positions goes through all their links, so it is made no more often.
constexpr Duration position_check_interval = 5s;
/// A pair that is heard though the model puts it this far out of reach has a wrong position.
constexpr double misplaced_by_db = 20;
/// The log and the status name no more such nodes.
constexpr std::size_t max_position_faults = 5;

/// No time that a node announces lies further ahead than this,
constexpr Duration max_announced_time = 24h;
/// and no age in milliseconds counts for more than ten years, so that no sum of times overflows.
constexpr Duration bounded_age(std::uint64_t milliseconds) {
    return Duration(std::min<std::uint64_t>(milliseconds, Duration(24h * 3650).count()));
}

// ---- Pausing ----

/// An order this new, that no other node has yet, is taken to be later than one of unknown age. The
/// age of an order is also awaited for this long.
constexpr Duration fresh_order_time = 60s;
/// Nodes learn the time of an order a little late. A difference of less than this means nothing.
constexpr Duration order_time_tolerance = 1s;
/// Clocks that drift could make two nodes each hold its own order to be the later, for ever.
constexpr Rate order_repeat_rate{60s, 3};

// ---- Gossip ----

/// How often a node shows its neighbours that it is alive. It is most of the idle traffic.
constexpr Duration one_hop_hello_interval = 2s;
/// Longer, because on flooded links a hello takes one datagram for each watched link.
constexpr Duration flooded_hello_interval = 3500ms;
/// In a crowd it grows to fit the budget, but a recheck must still hear two from each neighbour.
constexpr Duration max_hello_interval = 2 * one_hop_hello_interval;
/// After a change the partners get this many hellos by unicast, so that a lost batch shows soon.
constexpr int quick_hellos = 2;
/// The first comes after this gap,
constexpr Duration first_hello_gap = 300ms;
/// and the next after one that is this many times as long.
constexpr int hello_gap_growth = 3;
/// Lets entries that change together share a datagram.
constexpr Duration min_batch_delay = 10ms;
/// In a crowd it pays to wait longer, since the next datagram must be earned first.
constexpr Duration batch_delay(Duration pace) {
    return min_batch_delay + pace / 4;
}
/// A digest that differs may only mean that entries are on their way, so repair waits for quiet.
constexpr Duration repair_quiet_time = 200ms;
/// It waits longer if the neighbour's digest is older than the last change, and so may be stale.
constexpr Duration stale_repair_quiet_time = 700ms;
/// A view that never stops changing must still be repaired.
constexpr Duration max_repair_delay = 1500ms;
/// That is less pressing with a partner that counts its batches, since a loss shows by itself.
constexpr Duration max_counted_repair_delay = 10s;
/// All of these grow by the time that a partner may have to wait for its budget.
constexpr Duration repair_slack(Duration pace) {
    return 8 * pace;
}
/// Between two requests. It grows with the view, because the requests do, and doubles after each
/// four that changed nothing, up to 8 times as long.
constexpr Duration repair_gap(std::size_t records, int useless_requests) {
    return (300ms + Duration(records)) * (1 << std::min(useless_requests / 4, 3));
}

// ---- Watched links ----

/// A link is checked once it has missed two hellos, their jitter included.
constexpr Duration silence_before_check(Duration hello_interval) {
    return hello_interval * 9 / 4;
}
/// During a search for a member, any node's probe may carry a flooded datagram round a broken link.
/// The break must show in the gaps between probes, so planned links are checked this soon.
constexpr Duration flooded_search_silence = 1s;
/// Many times a round trip, and yet the checks below take only seconds.
constexpr Duration check_interval = 200ms;
/// Checks are counted and not timed, so a stalled process gives up no link. With a fifth of all
/// datagrams lost, a good link misses this many in a row once in ten million times.
constexpr int checks_until_strained = 16;
/// The further checks go at full power. A link then outlasts an outage of nine seconds, even if the
/// hello before that was lost.
constexpr int checks_until_lost = checks_until_strained + 30;
/// A link that answers within this many of those needed the power. A longer silence has another
/// cause,
constexpr int checks_blamed_on_power = 6;
/// unless the link is strained again this soon after it has recovered.
constexpr Duration strained_again_within = 20s;
/// Fewer checks, if another daemon has appeared at the peer's address. It has probably restarted.
constexpr int checks_if_superseded = 12;
/// More for a new link. Its other end may still be waiting for the plan, or for 802.11s to peer.
constexpr int checks_to_form = 50;
/// A link with no planned power asks for an answer at full power after this many. Fewer may
/// just be lost datagrams.
constexpr int checks_until_urgent = 3;
/// A check during a discovery burst does not prove the planned power. A node whose bursts never
/// end accepts one after this long, or it could not confirm any plan.
constexpr Duration confirm_in_burst_after = 6s;
/// A spare link is dropped once every node has had time to learn of the links that replace it.
constexpr Duration spare_link_life(Duration gossip_time) {
    return 5s + gossip_time;
}
/// A node looks at its links this soon after one becomes spare, or is needed again.
constexpr Duration spare_review_delay = 1s;
/// Time for a peer's record to arrive, after the peer has agreed by unicast to watch the link.
constexpr Duration listing_timeout(Duration gossip_time) {
    return 15s + gossip_time;
}
/// A confirmed link was listed before, so it is checked sooner. This also paces such checks.
constexpr Duration relisting_interval = 1s;
/// A peer that answers checks but still does not list the link is given up.
constexpr Duration unlisted_link_life(Duration gossip_time) {
    return 2 * listing_timeout(gossip_time);
}
/// Each watched link costs traffic, so a node takes no more than this on its own initiative.
constexpr std::size_t max_joined_links = 24;
/// It accepts as many again at its peers' request. Only a plan's backbone can go beyond that.
constexpr std::size_t max_accepted_links = 2 * max_joined_links;

// ---- Neighbours ----

/// A card lists this many, which bounds the size of the view in a dense mesh.
constexpr std::size_t nearest_neighbours_listed = 20;
/// It adds this many links to each group that those lists leave apart, so there is one to spare.
constexpr int far_links_per_group = 2;
/// A neighbour that misses four hellos while it is known to be at full power is gone.
constexpr Duration neighbour_timeout = 4 * one_hop_hello_interval + 500ms;
/// So is one that stays silent through two of its probes, if the plan has both ends within this
/// many dB of full power. Such a plan may be paying for a link that is no longer there.
constexpr Duration loud_neighbour_timeout = 10min;
constexpr int nearly_full_db = 4;
/// Looking for those goes through every peer, so it is not done at each step.
constexpr Duration neighbour_review_interval = 1s;
/// The radio hears a station if it has reported either of the station's last two beacons.
constexpr Duration in_range_timeout = 2500ms;
static_assert(in_range_timeout > 2 * beacon_interval);
/// Taken off a card's horizon, since the leader's arithmetic may differ in the last digit.
constexpr double horizon_slack_db = 0.01;

// ---- Measured loss ----

/// Drivers that do not know the signal give 0, or a value under this, in dBm.
constexpr int weakest_signal_dbm = -120;
/// A reading this soon after a change may be of the old power. Drivers add a delay to the queue's.
constexpr Duration power_settling_time = queue_time + 500ms;
/// Two readings of a station that are closer than this are one frame, read twice.
constexpr Duration same_frame_time = 100ms;
/// Readings wait for the sender to say what its power was. One comes each second, so this many
/// outlast the gap between hellos.
constexpr std::size_t pending_readings = 6;
/// One reading alone could be a fade.
constexpr int min_readings = 2;
/// The loss is a moving average over about this many readings, which cuts the noise to a quarter.
constexpr int readings_averaged = 8;
/// A second average is noisier, but shows a fade within seconds.
constexpr int recent_readings_averaged = 3;
/// The standard deviation of one reading, on a link that is not moving.
constexpr double reading_noise_db = 2.5;
/// A card follows a loss that has grown by this. It is over four times the noise left in the
/// average, so a link that does not change is published once.
constexpr double worsening_db = 2.75;
/// A link that has improved is in no danger, so that waits for a larger change.
constexpr double improvement_db = 4;
/// Nor is one that no plan relies on.
constexpr double unwatched_worsening_db = improvement_db;
/// A crowd has hundreds of those, first listed after a few noisy readings. Each correction is a new
/// card, so the first one waits for this much.
constexpr double first_correction_db = 5;
/// A watched link is fading once its recent loss is this far above the published one.
constexpr double fade_start_db = 3;
/// The published loss may be a little low, so the recent one must be this far above the average
/// too.
constexpr double fade_start_over_average_db = 1.5;
/// The fade ends at a lower mark, so that noise does not switch it on and off.
constexpr double fade_end_db = 2;
/// Each change of power costs the other end a few readings, so a fade is followed in large steps.
constexpr int fade_step_db = 4;
/// A link may use up this share of its margin before its ends raise their power.
constexpr double tolerated_margin_share = 1.0 / 3;
/// They keep that power for this long after the fade, so that a wavering link does not flap it.
constexpr Duration fade_hold_time = 60s;
/// A station's readings are kept for as long as its record would be.
constexpr Duration non_member_reading_life = non_member_record_life;
/// Stale readings are looked for as often as a hello can bring fresh ones.
constexpr Duration reading_review_interval = one_hop_hello_interval;
/// How much better a link may be in one direction than in the other. The links of the peach orchard
/// in docs/benchmarks.md differ by up to this (95th percentile).
constexpr double max_asymmetry_db = 15;

// ---- Counting hellos ----

/// Hellos are counted by their signal, up to this many dBm. No multicast rate needs as much.
constexpr int strongest_counted_dbm = -69;
/// The hellos in a range of signal this wide are compared with all that are stronger.
constexpr int hello_window_db = 3;
/// They are too weak if less than this share as many of them arrive.
constexpr double too_weak_hello_share = 2.0 / 3;
/// Chance must not explain that either, so the difference must be this many standard deviations.
constexpr double hello_deviations = 4;
/// Before any stronger hello is counted, so many of so many are taken to arrive.
constexpr int presumed_hellos_arrived = 8;
constexpr int presumed_hellos_sent = 10;
/// A longer run of lost hellos is an outage. A watched link is checked before that.
constexpr int longest_hello_run = 4;
/// Hellos collide on a channel that is fuller than this, and the weak ones most.
constexpr double most_utilisation_for_counting = 0.2;
/// The counts at one signal are halved when they reach this, and all of them after this time.
constexpr int hellos_remembered = 128;
constexpr Duration hello_count_half_life = 24h;
/// Each new threshold brings a plan, so it must differ by this from the last or the sensitivity.
constexpr int hello_threshold_step_db = 3;

// ---- Outsiders ----

/// Power is kept for this long after an outsider was last heard, which covers a router's reboot.
constexpr Duration outsider_life = 2min;
/// One that is silent for this long is left to whoever still hears it.
constexpr Duration outsider_silence = 10s;
/// A card lists an outsider only after this. By then a newcomer with a daemon has become a member.
constexpr Duration outsider_listing_delay = 5s;
/// A node leaves an outsider to a neighbour whose link to it is better by more than this.
constexpr int outsider_advantage_db = 3;
/// Bounds the memory that fake stations can take.
constexpr std::size_t max_outsiders = 256;

// ---- A shared radio ----

/// The power that the stations of another interface need is kept for this long. They come and go,
/// and the signal of each is that of a single frame.
constexpr Duration station_hold_time = 2min;

// ---- Lowering ----

/// From this far above the sensitivity a link loses hellos, which are not retried.
constexpr double hellos_lost_from_db = 1.5;
/// From this far under the sensitivity it loses data too, despite the retries.
constexpr double data_lost_from_db = 2.5;
/// Of a link that loses hellos, a frame is rarely stronger than the sensitivity by this much.
constexpr double luckiest_frame_db = 5;
/// From this far under the sensitivity so few frames arrive that no routing takes the link.
constexpr double unheard_from_db = 6;
/// Giving up a link costs packets, so it is not taken back until it looks better by this much.
constexpr double reach_hysteresis_db = 2;
/// HWMP prefers a link that skips a relay. At twice the length that loses 9 dB more, and it has to
/// carry broadcasts too.
constexpr double shortcut_margin_db = 11;
/// A common power is raised to leave fewer lossy links, until it is this far under full power. A
/// smaller saving is not worth any lossy link.
constexpr int least_saving_db = 4;
/// It is raised further if it gives more than this share of all pairs a lossy link. Such a pair
/// loses up to a third of its packets.
constexpr double tolerated_lossy_share = 0.05;
/// The time at each dB in which a dying link loses hellos but no data. batman-adv IV, the slowest,
/// leaves a link once a fifth of its last 64 hellos were lost. Its default is one a second.
constexpr Duration lowering_step_time(Duration originator_interval) {
    return std::max<Duration>(16s, 16 * originator_interval);
}
/// The time for routing to leave a link whose hellos are all dropped. babeld misses one in 4 s,
/// smooths that, and then has to ask for a route that it may take. If only one end drops them,
/// batman-adv IV at the other end takes up to 17.
constexpr Duration hello_drop_time(Duration originator_interval) {
    return std::max<Duration>(45s, 20 * originator_interval);
}
/// Routing does not take up a link that is back for less than this.
constexpr Duration link_adoption_time = 15s;

// ---- Measuring traffic ----

/// Counters that are read again sooner than this have too few packets in them to tell a rate.
constexpr Duration shortest_counter_interval = 500ms;
/// A reading says nothing after this. A slow driver takes seconds over one.
constexpr Duration counter_life = 30s;
/// A counter that grows faster than this has leapt.
constexpr double fastest_link_mbps = 20'000;
/// What is received from a station includes its beacons and its routing's multicast. They come to
/// less than this, and are no traffic that more power would help.
constexpr double background_mbps = 0.05;
/// No driver tries a frame more often.
constexpr double max_retries_per_packet = 15;
/// Beside a frame's own time: its acknowledgement, and the gaps before and after that.
constexpr double frame_gaps_us = 28 + 16 + 43;
/// Averages of the utilisation are over about this long.
constexpr Duration utilisation_memory = 8s;
/// Such an average, after a reading that covers this time.
constexpr double smoothed(double average, double reading, Duration time,
                          Duration memory = utilisation_memory) {
    return average + (reading - average) * (time / (1.0 * (memory + time)));
}
/// A node that transmits for less than this share of the time says nothing of it, so that the
/// hellos of an idle mesh stay short.
constexpr double least_announced_airtime = 0.003;
/// It sends a hello at once if that share has grown by this factor, and then by this much more.
constexpr double airtime_leap_ratio = 1.3;
constexpr double airtime_leap = 0.015;
/// The mesh can win this share of the channel from any other network. So one that fills the channel
/// raises no power, unless the mesh has much traffic of its own.
constexpr double least_channel_room = 0.25;

// ---- Raising the power for traffic ----

/// A node is busy from this utilisation. Hidden senders spoil frames long before the channel is
/// full, so the quietest plans lose packets from a little above it.
constexpr double busy_utilisation = 0.6;
/// It stays busy until the utilisation under the plan would be less than this.
constexpr double calm_utilisation = 0.52;
/// The leader plans for this, which leaves room for the traffic to vary.
constexpr double planned_utilisation = 0.43;
/// Under this there is no traffic to speak of.
constexpr double idle_utilisation = 0.03;
/// A node whose own links take less of the time than this leaves it to others to ask for power.
constexpr double least_own_airtime = 0.005;
/// A link or a direction counts if it has this share of a node's traffic.
constexpr double telling_share = 0.2;
/// A link whose signal is this far above the fastest rate's gains nothing from more power.
constexpr double fastest_rate_margin_db = 3;
/// The routing has moved to the links of a new power within this. batman-adv IV prefers one hop to
/// two only once about half of that link's last 64 hellos have arrived.
constexpr Duration route_settling_time(Duration originator_interval) {
    return std::max<Duration>(20s, 35 * originator_interval);
}
/// A node stays busy for this long after the traffic has fallen, since it often comes back.
constexpr Duration busy_hold_time = 4min;
/// A relay that the raise has passed by still goes by the traffic around it for this long. By the
/// time that it is calm, the leader has planned for that traffic, if it lasts.
constexpr Duration bypassed_relay_time = 3min;
/// A raised power falls by 1 dB in this time, so that rate control and the routing keep up, and a
/// channel that fills again is seen before packets are lost.
constexpr Duration give_back_step_time = 4s;
/// Some drivers send nothing while they change the power. They do that so many times more rarely,
/// so that it costs about a hundredth of the time.
constexpr int change_spacing(Duration change_time) {
    return std::min(1 + static_cast<int>(100 * change_time / give_back_step_time), 5);
}
/// Each fall of the power upsets the routing. This allows six in any hour.
constexpr Rate lowering_rate{12min, 2};
/// Traffic that is back soon after a fall is likely to come again, so the power is then held for
/// this much longer. It is down within ten minutes all the same.
constexpr Duration repeated_burst_hold_time = 210s;
/// A leader of the first release predicts no capacity. Its plans keep about this share.
constexpr double unstated_capacity_share = 0.3;
/// No plan is taken to keep less than this.
constexpr double least_capacity_share = 0.15;
/// A node remembers the utilisation before a raise, as an average over about this long.
constexpr Duration earlier_utilisation_memory = 60s;
/// If at full power it is no more than this many times that, the burst is taken to be over.
constexpr double earlier_utilisation_ratio = 1.1;
/// Once that has proved wrong, it is not believed for this long.
constexpr Duration distrust_time = 30min;
/// A node that is busy this soon after a raise has begun to fall shows that the fall was a mistake.
constexpr Duration plan_trial_time = 6min;
/// It then counts its utilisation as so much higher, up to a limit, until the traffic ends.
constexpr double caution_step = 1.4;
constexpr double max_caution = 4;

// ---- Planning for traffic ----

/// A node adds up its traffic over periods of this length.
constexpr Duration load_period = 30s;
/// It keeps this many,
constexpr std::size_t load_periods = 11;
/// and reports the load that this many of them reach. Bursts that come and go are not reported.
constexpr int lasting_load_periods = 9;
/// Or the busiest of the last few, if that is less, so the end of the traffic shows sooner.
constexpr std::size_t recent_load_periods = 3;
/// As many periods again, the last within this factor of that, are averaged.
constexpr double usual_load_ratio = 1.5;
/// A link that carries less is not listed. The protocol's own traffic is far under this.
constexpr std::uint32_t least_reported_kbps = 4;
/// A node reports from the idle utilisation up, and then until that has fallen to this share.
constexpr double idle_again_share = 0.6;
/// A new report is published if this share of the traffic has changed,
constexpr double load_change_share = 0.35;
/// or the utilisation by this share, and by at least this much,
constexpr double utilisation_change_share = 0.08;
constexpr double least_utilisation_change = 0.02;
/// or the battery's charge by this share, and by at least these many percentage points.
constexpr double charge_change_share = 0.1;
constexpr double least_charge_change = 2;
/// All nodes may report at once. This keeps that to a small part of the budget.
constexpr Duration load_report_gap(Duration gossip_time) {
    return 20s + 30 * gossip_time;
}
/// Reports are coarse, so what is left of a link's traffic is no flow if it is under this share.
constexpr double unexplained_load_share = 0.15;
/// Fewer flows than this are not taken for traffic between all pairs.
constexpr std::size_t least_even_flows = 5;
/// In such traffic, a flow counts by itself only if it is this many times what each node sends.
constexpr double heavy_flow_ratio = 2;
/// With this to spare, one hop is faster than any two.
constexpr double direct_link_margin_db = 4;
/// The leader waits until each node has ended a period, and no report has changed for that long.
constexpr Duration load_quiet_time(Duration gossip_time) {
    return load_period + 5s + 2 * gossip_time;
}
/// Reports that never stop changing must still be looked at.
constexpr Duration max_load_delay(Duration gossip_time) {
    return 3 * load_quiet_time(gossip_time);
}
/// Measured demand is coarse, and follows the routes a little. So a plan for it must save this
/// share of the hottest node's energy, or else lower the mean power by this and leave that node no
/// hotter.
constexpr double min_demand_gain_share = 0.25;
constexpr double min_demand_gain_db = 2;
/// It must do so on average over this many forecasts, each with other errors in the links.
constexpr int doubted_forecasts = 10;
/// Each look is a search, and may bring a new plan.
constexpr Rate load_review_rate{7min, 2};
/// By the model, a plan at the planned utilisation carries this many times the demand with its
/// silent share.
constexpr double demand_headroom = 1.7;
/// The model may ask for at most this many times the capacity that the measured airtime does.
constexpr double max_model_excess = 2;
/// Traffic is heavy if it needs this share of the capacity that the plan in force has.
constexpr double heavy_traffic_share = 0.5;
/// Traffic that needs more of full power's capacity than this is left to the nodes' own raises.
constexpr double max_planned_capacity_share = 0.9;

// ---- Checking the driver ----

/// Readings at a lowered power are compared with those before, once there is a full average.
constexpr int readings_for_verdict = readings_averaged;
/// After this long, the surroundings may have changed the signal as much as the power did.
constexpr Duration comparison_life = 30s;
/// A link is changing if, at one power, its recent loss is this far from its average. Noise alone
/// does that at one reading in several thousand.
constexpr double changing_link_db = 2.25;
/// A difference counts if it is this many standard deviations.
constexpr double verdict_deviations = 3.5;
/// A driver has ignored a request if over this share of the expected fall in signal is missing.
constexpr double ignored_share = 2.0 / 3;
/// It has overshot if the signal fell by this much more than the power, which noise cannot explain.
constexpr double overshoot_db = 9;
/// A driver that ignores a lower power makes its link seem better. A gain of over this just after
/// a lowering is therefore left out of the loss.
constexpr double max_apparent_gain_db = 4;
/// After an IGNORED verdict, that correction continues for this many readings.
constexpr int readings_after_ignored = 4 * readings_averaged;
/// A power that sinks in small steps is judged once it has sunk by this much.
constexpr int judged_descent_db = 8;
/// A request is only a cap. The hardware's own maximum, at the rate in use, may be this much lower.
constexpr int max_shortfall_db = 8;
/// But it is not under this: ath9k's default at its fastest rate.
constexpr Dbm weakest_hardware{10};
/// So a driver that seems to ignore requests is tested under that maximum, with a step of this.
constexpr int test_step_db = 8;
/// A test with a smaller step could not tell.
constexpr int min_test_step_db = 6;
/// The time at the upper power of a test: a full average of readings, and a hello to confirm them.
constexpr Duration test_upper_time = readings_averaged * beacon_interval + 5s;
/// The most at the lower power, for which the verdicts are awaited.
constexpr Duration test_lower_time = 2 * test_upper_time;
/// Noise may keep the neighbours from judging a test, so it is made up to this often.
constexpr int test_tries = 3;
/// A test costs a few packets, so if those decide nothing, the next comes no sooner.
constexpr Duration test_gap = 1h;
/// A verdict is not acknowledged, so it is sent this often. One of OBEYED is sent half as often.
constexpr int verdict_repeats = 4;
/// From the first verdict until the node decides, so that its other neighbours can send theirs.
constexpr Duration verdict_collection_time = 2 * one_hop_hello_interval;
/// The decision expires, because something may have moved just as the power changed. Each time that
/// it is made again it lasts four times as long, up to a day.
constexpr Duration driver_finding_life(int earlier_findings) {
    return std::min<Duration>(30min * (1 << 2 * std::min(earlier_findings, 3)), 24h);
}
/// A node whose driver overshoots stays this far above the power at which it did.
constexpr int overshoot_clearance_db = 3;

// ---- The card ----

/// A new node lists no neighbours until it has had time to hear a hello from each.
constexpr Duration first_listing_delay = one_hop_hello_interval + 500ms;
/// One that measures also waits for enough readings of each.
constexpr Duration first_measured_listing_delay =
    first_listing_delay + min_readings * one_hop_hello_interval;
/// Each new card goes to the whole cluster, so there is at most one in this time.
constexpr Duration min_card_gap = 1s;
/// Its neighbours must have been the same for that long, and for longer in a crowd.
constexpr Duration card_quiet_time(Duration gossip_time) {
    return min_card_gap + gossip_time / 2;
}
/// Neighbours that never stop changing must still be published.
constexpr Duration max_card_delay(Duration gossip_time) {
    return 4s + 4 * gossip_time;
}
/// A move counts from this share of the node's shortest backbone link, or about 1.2 dB of loss.
constexpr double move_share = 0.1;
/// And from this many metres, so that a position which only jitters changes nothing.
constexpr double min_move_metres = 1;
/// A node is moving until it has rested this long, so that a short stop causes no plan.
constexpr Duration first_rest_time = 12s;
/// If it moves again within this of its last move, the rest doubles, so that it does not flap.
constexpr Duration moved_again_within(Duration rest_time) {
    return 2 * rest_time + 1min;
}
/// A node that has really stopped gets its saving back after no more than this.
constexpr Duration max_rest_time = 5min;

// ---- Floors ----

/// A floor comes down in steps of this, and stays one step above the least power that has worked.
constexpr int floor_step_db = 3;
/// Failures that follow each other within this have one cause.
constexpr Duration same_failure_time = 10s;
/// A link that fails again within this has relapsed.
constexpr Duration relapse_memory = 1h;
/// A short outage can look like a lack of power. So this many relapses go unpunished, unless a test
/// has shown that the link really lacked it.
constexpr int free_relapses = 2;
/// From a failure until the first test. It grows with the relapses, so that a link which comes and
/// goes keeps its power, and it leaves time for the floor to be gone within the hour.
constexpr Duration first_floor_test_delay(int relapses) {
    return relapses <= free_relapses ? Duration(20s) : relapses == free_relapses + 1 ? 5min : 20min;
}
/// A test that passes is soon followed by the next. One that fails costs the link a second, so
/// those become rare.
constexpr Duration floor_test_gap(int failed_tests) {
    return failed_tests == 0 ? 3s
                             : std::min<Duration>(5s * (1 << 2 * std::min(failed_tests, 4)), 15min);
}
/// A test shows nothing if another need has kept the power up, but then it has cost nothing either.
constexpr Duration masked_floor_test_gap = 30s;
/// With a fifth of all datagrams lost, a good link misses this many checks in one test of sixty.
constexpr int floor_test_checks = 4;
/// By then the peer's radio has stopped reporting a station that it no longer hears.
constexpr Duration radio_test_time = queue_time + beacon_interval + in_range_timeout;
/// A floor whose link is in no plan raises nothing, and is not tested. It is kept for this long.
constexpr Duration unused_floor_life = 24h;
/// A link that the radio did not hear stays out of plans for this long, even if it is heard again.
constexpr Duration min_exclusion_time = 10min;

// ---- Discovery ----

/// A new node sends quick hellos for this long, so that its neighbours find it at once.
constexpr Duration one_hop_startup_time = 3s;
/// Shorter, because every node repeats each of them.
constexpr Duration flooded_startup_time = 1s;
/// A first contact is flooded too, so the radio must first show how many nodes will repeat it.
constexpr Duration flooded_first_join_delay = 2 * beacon_interval;
/// The gap between the quick hellos. Several go out, since multicast is not retried.
constexpr Duration startup_hello_interval = 400ms;
/// With more neighbours than this, one of them is sure to hear the usual hellos.
constexpr std::size_t max_quick_hello_crowd = 8;
/// A burst of full power outlasts its last datagram, which may wait in a queue.
constexpr Duration burst_tail = queue_time + 50ms;
/// A handshake is this many challenges, enough to get one through and back on a lossy link.
constexpr int handshake_tries = 8;
/// The gap between them, many times a round trip.
constexpr Duration handshake_interval = 250ms;
/// The length of a handshake, and of the burst that it needs.
constexpr Duration handshake_time = handshake_tries * handshake_interval;
/// The pause after a handshake fails. It grows with the bursts already spent on that peer.
constexpr Duration handshake_pause(int bursts) {
    return handshake_time * std::min(bursts + 1, 5);
}
/// A node at a lower power greets this many new neighbours at a time.
constexpr std::size_t max_greetings = 4;
/// On flooded links one node's hello serves for all, so the others keep quiet for at least this.
constexpr Duration min_flooded_hello_gap = 200ms;
/// A peer that misses this many bursts is probably on a one-way link, and gets fewer from then on.
constexpr int bursts_before_backoff = 3;
/// It still gets one if it addresses this node. That may be a replay, so the wait for it doubles.
constexpr Duration addressed_burst_delay(int bursts) {
    return 8s * ((1 << std::clamp(bursts - bursts_before_backoff, 0, 5)) - 1);
}
/// Anyone can fake the causes of a burst. This keeps them to about 4% of a node's time.
constexpr Rate unproven_burst_rate{100s, 20};
/// Covers the next few checks of a peer that has asked for full power.
constexpr Duration urgent_burst_time = 5 * check_interval;
/// Time for an unknown station to notice a burst, raise its own power, peer, and send a hello.
constexpr Duration station_burst_time = 4s;
/// The gap between the hellos of that burst. Only those after the peering can arrive.
constexpr Duration station_hello_interval = 500ms;
/// A station that never joins is some other device, so the gap between its bursts grows, to over
/// an hour. During a search for a member the gap stays short, since the station may be that member.
constexpr Duration station_burst_gap(int bursts, bool searching) {
    const int extra = std::max(bursts - bursts_before_backoff, 0);
    return station_burst_time * (1 << (searching ? std::min(extra, 2) : std::min(2 * extra, 10)));
}
/// Bounds the memory that fake stations can take.
constexpr std::size_t max_unknown_stations = 256;
/// A node joins one peer at a time. That peer's records may show that the others are members now.
constexpr Duration join_interval = 700ms;
/// Many members may hear the same stranger, and one link will do. So each waits a random time, of
/// up to this for each member that it hears.
constexpr Duration join_wait_per_member(Duration pace) {
    return 50ms + 4 * pace;
}
/// A first contact that gets no answer is flooded three times, as the kernel repeats its request
/// for the address. On a full channel all go unanswered, and would keep it full. So each in a row
/// doubles the time over which they are spread, up to eightfold.
constexpr int contact_backoff(int unanswered) {
    return 1 << std::min(unanswered, 3);
}
/// The smaller of two clusters gets this long to make the link, since fewer of its nodes will try.
constexpr Duration larger_cluster_wait = 2s;
/// A peer is joined only if its last hello was not missed.
constexpr Duration join_candidate_life = one_hop_hello_interval + 1s;
/// The wait before a full cluster is tried again. It doubles, up to about four minutes.
constexpr Duration full_cluster_pause(int refusals) {
    return handshake_time * (1 << std::min(refusals, 7));
}
/// Gives two probes in any ten minutes, and keeps long probes to 0.44% of the time.
constexpr Duration probe_interval = 250s;
/// Long enough for three hellos.
constexpr Duration short_probe = 100ms + burst_tail;
/// Where radios must hear each other's beacons first, a probe has to include one.
constexpr Duration long_probe = 1100ms;
static_assert(long_probe > beacon_interval && peer_life > 2 * probe_interval);
/// After a member is lost, all nodes probe this often. Long probes then take a tenth of the time.
constexpr Duration search_probe_interval = 10 * long_probe;
/// HWMP takes the links that a probe opens, and loses a few packets when they close.
constexpr Duration hwmp_search_probe_interval = 60s;
/// How long they do so, and keep the power for its link. It covers an outage of five minutes.
constexpr Duration search_time = 5min + 20s;
/// Every node repeats a flooded multicast hello, so the whole cluster sends two a second at most.
constexpr Duration flooded_multicast_interval(std::size_t members) {
    return std::max<Duration>(500ms * members, 3s);
}

// ---- Election ----

/// A node that has just started listens for a leader before it claims to be one.
constexpr Duration listen_time = one_hop_hello_interval + 1s;
/// The best member claims once the members have been the same for this long. A better one may
/// still be joining.
constexpr Duration claim_quiet_time(Duration gossip_time) {
    return 1500ms + gossip_time / 2;
}
/// A cluster that never stops changing must still get a leader.
constexpr Duration max_claim_delay(Duration gossip_time) {
    return 8s + 4 * gossip_time;
}

// ---- Nodes that come and go ----

/// Nodes that a lost link has cut off are back within this, if there is another way.
constexpr Duration rejoin_time(Duration gossip_time) {
    return 4s + 4 * gossip_time;
}
/// A node that has damped itself stays so for this long after its last departure, even if it is
/// back. So a cluster with no larger part costs at most six plans an hour.
constexpr Duration reunion_hold_time = 10min;
/// Each departure adds 1 to a node's penalty, which halves in this time.
constexpr Duration flap_half_life = 25min;
/// If all are back at once, the nodes behind the one at the lost link get this much. A relay that
/// flaps is thus out of the backbone before they are damped, but a wall that flaps damps them too.
constexpr double bystander_blame = 0.6;
/// Above this the node is damped. Two restarts in a row do not reach it, and neither does a
/// departure in each half-life, which costs five plans an hour.
constexpr double flap_suppress_penalty = 2;
/// It is planned again once its penalty is down to this.
constexpr double flap_reuse_penalty = 1;
/// So that takes at most 40 minutes.
constexpr double max_flap_penalty = 3;
/// By then nothing is left of a penalty.
constexpr Duration flap_memory = 8 * flap_half_life;

// ---- A planner that fails ----

constexpr Duration default_search_limit = 10s;
/// A planner that has not answered by then never will. The work around the search grows with the
/// square of the members, and this leaves time for that on a router.
constexpr Duration planner_timeout(Duration search_limit, std::size_t members) {
    return 20s + 2 * search_limit + Duration(members * members / 2);
}
/// A node whose planner has failed leaves the lead to others for this long. Each new try sends
/// the cluster to full power for a while, so the time doubles, up to 16 hours.
constexpr Duration planner_failure_life(int relapses) {
    return 30min * (1 << std::min(relapses, 5));
}
/// If none takes it, the node leads again after this, with a cheaper algorithm. The wait doubles at
/// each failure, up to 11 minutes.
constexpr Duration planner_retry_delay(int earlier_failures) {
    return 10s * (1 << std::min(earlier_failures, 6));
}
/// If this many members have failed, the fault is not theirs, and any leader uses that algorithm.
constexpr int failed_planners_for_cheaper = 2;

// ---- When the leader plans ----

/// The cards must be unchanged for longer than the gap between two, so one plan covers a change.
constexpr Duration plan_quiet_time(Duration gossip_time) {
    return min_card_gap + card_quiet_time(gossip_time);
}
/// When all members are new, the last card can be this much later still. A plan made without it
/// would lack links, and so be replaced. The wait is in proportion to the share that is new.
constexpr Duration late_card_time(Duration gossip_time) {
    return std::min<Duration>(2 * gossip_time, 4s);
}
/// Cards that never stop changing must still get a plan. A large cluster takes longer to report.
constexpr Duration max_plan_delay(std::size_t members, Duration gossip_time) {
    return 6s + Duration(members * 30) + 6 * gossip_time;
}
/// There is no plan while only damped nodes join the others. The leader then tries ever more
/// rarely.
constexpr Duration no_plan_delay(int earlier_tries) {
    return 1s * (1 << std::min(earlier_tries, 6));
}
/// A plan fails if not all nodes are ready by then. That is time for its links to form or be lost,
/// and for gossip to carry the plan out and the answers back.
constexpr Duration ready_timeout(std::size_t members, Duration gossip_time) {
    return 25s + Duration(members * 40) + 6 * gossip_time;
}
/// A dead member's links are strained, and fail the plan, before they are lost. The leader waits
/// for that, so as not to blame the plan.
constexpr Duration failure_wait = (checks_until_lost - checks_until_strained) * check_interval + 1s;
/// A plan that has stood this long has worked, and the mesh's routing has settled on it.
constexpr Duration plan_proven_time = 60s;
/// A new plan upsets the mesh's routing, so one that is not needed must save this share of energy.
constexpr double min_gain_share = 0.10;
/// Or it must lower the nodes' mean power by this.
constexpr double min_gain_db = 1;
/// Measured losses wander, so a plan stands while it keeps this share of the capacity asked for.
constexpr double tolerated_capacity_share = 0.9;
/// The leader looks for such a gain this long after a card changes, once the others have too.
constexpr Duration gain_delay = 60s;
/// And no sooner than this after the last plan that it made for a gain.
constexpr Duration gain_interval = 1h;
/// After any other plan it waits this long, for first readings to steady. That plan may follow 40
/// minutes of damping, and what the fault has added must still be gone within the hour.
constexpr Duration recovery_gain_delay = 15min;
/// After a link has cost a plan, the leader looks for no gain for this long. A wall that comes and
/// goes would otherwise have it return to the same links again and again.
constexpr Duration unsteady_time = 30min;
/// If links cost more plans than this, the cluster waits at full power until they have rested.
constexpr Rate link_plan_rate{30min, 4};
/// After a link has broken a working plan, the cluster takes no more plans than this, whoever leads
/// and whatever the cause.
constexpr Rate unsteady_plan_rate{15min, 5};
/// That lasts this long, which outlasts the damping of any node that the same link cut off.
constexpr Duration plan_counting_time = 1h;
/// A plan to cool the hottest node is made only if it takes this share off that node's energy.
constexpr double min_cooling_share = 0.03;
/// To spread the load of raised nodes, the least power of all others rises in steps of this.
constexpr int spread_step_db = 2;
/// If links keep losing their margin, each gap between plans is this many times the last.
constexpr int margin_gap_growth = 4;
/// Up to this. A link that really fails still gets a plan at once.
constexpr Duration max_margin_gap = 10min;

// ---- Learning from failed plans ----

/// From this many failures in a row, the cluster waits at full power before each new plan.
constexpr int failures_before_backoff = 10;
/// A recheck lets every node time out its dead neighbours, and publish that. It also serves as that
/// wait, and then doubles with each failure, up to 13 minutes.
constexpr Duration recheck_time(std::size_t members, int failures) {
    return 12s * (1 << std::clamp(failures - failures_before_backoff + 1, 0, 6)) +
           Duration(members * 10);
}
static_assert(recheck_time(1, 0) > neighbour_timeout + neighbour_review_interval + min_card_gap);

// ---- Rollout ----

/// On flooded links, a plan fails if the radio does not hear a backbone neighbour for this long.
/// That is as long as any new link gets.
constexpr Duration radio_proof_timeout = checks_to_form * check_interval;
/// A node that has lowered asks its backbone neighbours this often how far they have got.
constexpr Duration confirm_poll_interval = 1s;
/// It goes back to full power unless the plan is confirmed by then. Confirmation comes down the
/// backbone hop by hop, after gossip has let the slowest node lower.
constexpr Duration confirm_timeout(std::size_t members, std::uint32_t hops_from_leader,
                                   Duration gossip_time) {
    return 15s + Duration(members * 20) + 500ms * hops_from_leader + 3 * gossip_time;
}
/// Bounds the lost links for which a node keeps power. Few nodes ever watch this many.
constexpr std::size_t max_lost_links = 64;

}  // namespace mlstc::protocol
