// What mlstcctl shows of the daemon's answers. Each view is JSON, and a table of that JSON.
#pragma once

#include "cli/table.hpp"
#include "daemon/ctl/client.hpp"

namespace mlstc::ctl {

/// A value as a table shows it.
std::string text(const Json& value);

/// Adds a row for each of the answer's `needs`.
void add_need_rows(Json& answer, std::vector<cli::Row>& rows);
/// Adds the `traffic` and the battery of a status, or of an answer to why.
void add_traffic_rows(Json& answer, std::vector<cli::Row>& rows);

/// For the `radio` of a status: a row for what was learnt, what was given, and what was assumed.
std::vector<cli::Row> radio_rows(Json facts);

/// A subject and a sentence for each thing in the cluster that an operator should see to.
std::vector<cli::Row> cluster_warnings(Json& status);
constexpr const char* duplicate_id_subject = "duplicate id";

std::string status_table(Json status);
/// One line, for a view that shows only changes.
std::string status_line(Json status);

Json peers_of(Json cluster);
std::string peers_table(Json peers);

Json plan_of(Json cluster);
std::string plan_table(Json plan);

/// For this node, or another. Throws an Error if there is no such member.
Json why_of(Json cluster, const std::string& id);
std::string why_table(Json why);

/// Writes PREFIX.csv, PREFIX.links.csv and, if there are flows, PREFIX.demand.csv. Tells what they
/// hold. Throws an Error.
Json write_survey(Json cluster, Json flows, const std::string& prefix);

}  // namespace mlstc::ctl
