#include "io/sheets/fields.hpp"

#include <algorithm>
#include <array>
#include <bitset>

#include "io/sheets/words.hpp"

namespace tokenrace::core {
namespace {

constexpr std::string_view kFieldNames =
    "job part routing step number operation machine group with description "
    "duration per_piece setup base_quantity unit run_unit setup_unit cv family "
    "quantity lot_size release due weight priority status done remaining pieces_done next last_done "
    "count mtbf mttr shifts hours buffer crew down_until days from to";
constexpr std::array<std::string_view, 8> kKindNames{
    "operations", "orders", "machines", "shifts", "set-ups", "closures", "routings of parts", "unknown"};

constexpr unsigned kind_bit(SheetKind kind) {
    return 1U << static_cast<unsigned>(kind);
}
constexpr unsigned kInSteps = kind_bit(SheetKind::operations), kInOrders = kind_bit(SheetKind::orders),
                   kInMachines = kind_bit(SheetKind::machines), kInShifts = kind_bit(SheetKind::shifts),
                   kInSetups = kind_bit(SheetKind::setups), kInClosures = kind_bit(SheetKind::closures),
                   kInRoutings = kind_bit(SheetKind::routings);

/// The keys of headers, the best first. A field's later entries rank below its earlier ones.
struct FieldKeys {
    Field field;
    unsigned kinds;
    std::string_view keys;
};

constexpr std::string_view kGenericKeys = "id no code name number reference";

// A key that two fields share goes to the first of them.
constexpr auto kFieldKeys = std::to_array<FieldKeys>({
    {Field::job, kInSteps | kInOrders,
     "job jobs workorder wo productionorder prodorder manufacturingorder mfgorder mo shoporder joborder "
     "worksorder order orders fertigungsauftrag auftrag auftrags aufnr ordre of orden pedido salesorder "
     "customerorder so po"},
    {Field::part, kInSteps | kInOrders | kInRoutings,
     "part product item sku article productionitem itemtomanufacture finishedgood parts products pn material "
     "matnr variant model producttype parttype jobtype artikel teil produit producto pieza"},
    {Field::routing, kInSteps | kInOrders | kInRoutings, "routing route arbeitsplan gamme"},
    {Field::step, kInSteps,
     "step sequence seq opseq operseq oprseq operationseq operationsequence opsequence routingstep "
     "routingseq "
     "routingsequence routestep stepseq stepsequence steporder sequenceorder operationorder oporder "
     "taskorder "
     "processsequence processorder tasksequence operationstep operationindex opindex taskindex stepindex "
     "reihenfolge schritt secuencia"},
    {Field::number, kInSteps,
     "operationno operationnumber operationnum operationnr opno opnumber opnum opnr operno opernum "
     "opernumber "
     "oprno oprnum operationid opid operationcode opcode taskid taskno tasknumber operact operationactivity "
     "vornr vorgangsnummer vorgangnr agnr"},
    {Field::operation, kInSteps,
     "operation operations op oper opr opn task process activity stepname operationtype processstep stage "
     "vorgang "
     "arbeitsgang operacion"},
    {Field::description, kInSteps,
     "operationdescription opdescription operdescription taskdescription processdescription stepdescription "
     "operationshorttext oprshorttext operationtext kurztext description bezeichnung"},
    {Field::machine, kInSteps | kInMachines | kInShifts | kInSetups | kInClosures,
     "machine machines resource resources mach mc machinecenter machinecentre equipment station workstation "
     "eligiblemachines alternativemachines allowedmachines compatiblemachines candidatemachines "
     "usablemachines "
     "machineoptions asset maschine maquina poste ressource recurso"},
    {Field::group, kInSteps | kInMachines | kInShifts | kInSetups | kInClosures,
     "workcenter workcentre workcenters workcentres workcntr workctr wrkctr wkctr wc operworkcenter arbpl "
     "arbeitsplatz postedecharge centrodetrabajo machinegroup resourcegroup resourcegrp machinegrp "
     "machinetype "
     "resourcetype workstationtype workcell productionline"},
    {Field::group, kInMachines,
     "group type pool capability capabilities operations operation operationtype process department"},
    {Field::with, kInSteps, "alsoneeds"},
    {Field::per_piece, kInSteps, "perpiece piecetime unittime unitruntime unitprocessingtime stuckzeit te"},
    {Field::duration, kInSteps,
     "duration durations time processingtime processtime cycletime runtime run cycle processing proctime "
     "operationtime optime operationduration taskduration tasktime machinetime machiningtime productiontime "
     "prodtime worktime ct dauer bearbeitungszeit laufzeit duree temps duracion tiempo totaltime "
     "totalduration totalprocessingtime totalruntime labortime labourtime"},
    {Field::setup, kInSteps | kInMachines | kInSetups,
     "setup setuptime setupduration changeover changeovertime settime rustzeit ruestzeit rusten tr reglage "
     "tempsdereglage preparacion"},
    {Field::setup, kInSetups, "time duration"},
    {Field::base_quantity, kInSteps, "basequantity baseqty basismenge"},
    {Field::unit, kInSteps | kInMachines | kInSetups,
     "timeunit timeunits timeuom unit units uom zeiteinheit"},
    {Field::run_unit, kInSteps,
     "runtimeunit rununit runtimeuom runtimeunitofmeas durationunit processingtimeunit cycletimeunit"},
    {Field::setup_unit, kInSteps, "setuptimeunit setupunit setuptimeuom setuptimeunitofmeas"},
    {Field::cv, kInSteps, "cv coefficientofvariation"},
    {Field::family, kInSteps | kInOrders,
     "family setupfamily setupgroup productfamily partfamily rustfamilie"},
    {Field::quantity, kInSteps | kInOrders,
     "quantity qty executions orderquantity orderqty qtyordered quantityordered orderedquantity orderedqty "
     "jobqty jobquantity woqty qtytomanufacture quantitytoproduce qtytoproduce qtyrequired quantityrequired "
     "opqty runqty prodqty makequantity makeqty "
     "operationquantity inputquantity totalquantity totalqty pieces pcs demand batchsize batchqty lotqty "
     "menge stuckzahl auftragsmenge losgrosse quantite qte cantidad"},
    {Field::quantity, kInOrders, "units amount lotsize"},
    {Field::lot_size, kInSteps, "lotsize"},
    {Field::release, kInSteps | kInOrders,
     "release releasedate releasetime releaseday releaseat releasedon earlieststart earlieststartdate "
     "earlieststarttime readydate readytime arrival arrivaldate arrivaltime materialavailable materialready "
     "materialdate notbefore freigabe freigabedatum"},
    {Field::release, kInOrders,
     "availablefrom startdate start startingdate starttime basicstartdate bscstart starttermin eckstart"},
    {Field::due, kInSteps | kInOrders,
     "due duedate duetime dueday dueat dueby duedatetime orderduedate jobduedate reqduedate deadline "
     "deliverydate delivery promisedate promiseddate promised requireddate requiredby daterequired reqdate "
     "needdate needby needbydate requesteddate shipdate shipby datedue basicfinishdate basicfin liefertermin "
     "lieferdatum termin falligkeit eckende datedelivraison echeance fechadeentrega fechaentrega"},
    {Field::due, kInOrders, "finishdate enddate endingdate endtermin"},
    {Field::weight, kInSteps | kInOrders, "weight priorityweight tardinessweight importance"},
    {Field::priority, kInSteps | kInOrders,
     "priority prio prioritylevel urgency prioritat rush rushorder urgent expedite"},
    {Field::status, kInSteps, "operationstatus opstatus operstatus stepstatus routingstatus"},
    {Field::status, kInSteps | kInOrders | kInMachines,
     "status state orderstatus jobstatus wostatus machinestatus currentstatus systemstatus statut estado"},
    {Field::done, kInSteps | kInOrders,
     "done complete completed finished opcomplete iscomplete isdone erledigt"},
    {Field::remaining, kInSteps | kInOrders,
     "remaining remainingtime timeremaining timeleft left remainingwork workleft remainingduration restzeit"},
    {Field::pieces_done, kInSteps | kInOrders,
     "piecesdone qtydone quantitydone doneqty qtycompleted completedqty qtycomplete quantitycompleted "
     "completedquantity confirmedqty confirmedyield postedoutputquantity gutmenge"},
    {Field::next, kInOrders,
     "nextop nextoperation nextoper nextstep currentop currentoperation currentoper currentstep atop "
     "atoperation atstep"},
    {Field::last_done, kInOrders,
     "lastopdone lastoperationdone laststepdone lastdone lastcompletedop lastcompletedoperation "
     "lastcompletedstep "
     "lastopcompleted lastoperationcompleted laststepcompleted donethrough doneupto"},
    {Field::count, kInSteps | kInMachines,
     "count machinecount numberofmachines noofmachines nummachines nomachines nmachines anzahlmaschinen"},
    {Field::count, kInMachines,
     "quantity qty numberofunits parallelmachines machinesavailable machineqty headcount anzahl nombre "
     "cantidad"},
    {Field::mtbf, kInSteps | kInMachines,
     "mtbf mttf meantimebetweenfailures meantimebetweenfailure meantimetofailure meantimebetweenbreakdowns "
     "timebetweenfailures timebetweenbreakdowns betweenfailures betweenbreakdowns"},
    {Field::mttr, kInSteps | kInMachines, "mttr meantimetorepair repairtime repair timetorepair torepair"},
    {Field::shifts, kInSteps | kInMachines,
     "shifts shiftsperday numberofshifts noofshifts numshifts shiftcount schichten"},
    {Field::shifts, kInMachines | kInShifts, "shift shiftpattern shiftmodel calendar shopcalendar schicht"},
    {Field::shifts, kInShifts, "shifts name pattern id"},
    {Field::hours, kInMachines,
     "hoursperday perday availableperday capacityperday workingperday daily dailycapacity dailyavailable"},
    {Field::buffer, kInSteps | kInMachines, "buffer buffersize buffercapacity bufferplaces puffer"},
    {Field::crew, kInMachines, "repaircrew repairedby maintenancecrew"},
    {Field::down_until, kInMachines,
     "downuntil availablefrom backat backon unavailableuntil backinservice returntoservice expectedback"},
    {Field::days, kInShifts | kInMachines,
     "days day weekdays weekday dayofweek daysofweek workingdays workdays wochentag"},
    {Field::from, kInSetups,
     "from fromfamily frompart fromproduct fromitem fromsetup previous previousfamily von"},
    {Field::to, kInSetups, "to tofamily topart toproduct toitem tosetup next nextfamily nach"},
    {Field::from, kInShifts | kInClosures,
     "from start starttime begin shiftstart fromtime closedfrom downfrom startdate fromdate startat von "
     "beginn"},
    {Field::from, kInClosures, "holiday closed holidaydate date"},
    {Field::to, kInShifts | kInClosures,
     "to end endtime until finish shiftend totime closedto closeduntil downuntil enddate todate endat bis "
     "ende"},
    {Field::from, kInMachines, "shiftstart"},
    {Field::to, kInMachines, "shiftend"},
    {Field::job, kInOrders, kGenericKeys},
    {Field::machine, kInMachines, kGenericKeys},
});

constexpr std::array<std::string_view, 12> kKeySuffixes{
    "", "id", "ids", "no", "nr", "number", "num", "code", "nummer", "ref", "name", "description"};
constexpr std::array<std::string_view, 21> kKeyPrefixes{
    "",         "planned", "plan",      "standard", "std",       "estimated", "est",
    "expected", "average", "avg",       "mean",     "target",    "required",  "assigned",
    "base",     "nominal", "scheduled", "req",      "requested", "promised",  "customer"};

bool takes_unit(Field field) {
    return is_time_field(field) || field == Field::release || field == Field::due || field == Field::hours;
}

bool takes_suffix(Field field) {
    return field <= Field::with || field == Field::family || field == Field::shifts || field == Field::from ||
           field == Field::to || field == Field::run_unit || field == Field::setup_unit ||
           field == Field::next || field == Field::last_done;
}

/// Whether the unit and the remark suit the field: "Weight (kg)" is no weight of ours.
bool suits_field(const Heading& heading, Field field) {
    if (heading.seconds > 0 && !takes_unit(field)) return false;
    if (heading.pieces > 0 && field != Field::duration && field != Field::per_piece) return false;
    return heading.remark.empty() ||
           (field != Field::weight && field != Field::done && field != Field::remaining);
}

std::optional<FieldMatch> match_key(const Heading& heading, std::string_view key, std::size_t suffix,
                                    SheetKind kind) {
    for (std::size_t entry = 0; entry < kFieldKeys.size(); ++entry) {
        const auto& [field, kinds, keys] = kFieldKeys.at(entry);
        if ((kinds & kind_bit(kind)) == 0 || (suffix > 0 && !takes_suffix(field))) continue;
        const std::size_t place = place_in_list(keys, key);
        if (place == std::string_view::npos || !suits_field(heading, field)) continue;
        const auto earlier =
            std::count_if(kFieldKeys.begin(), kFieldKeys.begin() + entry,
                          [field = field](const FieldKeys& other) { return other.field == field; });
        return FieldMatch{field, earlier * 10'000 + place * kKeySuffixes.size() + suffix,
                          keys == kGenericKeys};
    }
    return std::nullopt;
}

std::optional<FieldMatch> match_affixed(const Heading& heading, std::string key, SheetKind kind) {
    if (key.ends_with("desc")) key += "ription";
    for (const std::string_view prefix : kKeyPrefixes) {
        if (!key.starts_with(prefix)) continue;
        const std::string_view rest = std::string_view(key).substr(prefix.size());
        for (std::size_t suffix = 0; suffix < kKeySuffixes.size(); ++suffix) {
            if (!rest.ends_with(kKeySuffixes.at(suffix))) continue;
            auto match = match_key(heading, rest.substr(0, rest.size() - kKeySuffixes.at(suffix).size()),
                                   suffix, kind);
            if (!match || (kKeySuffixes.at(suffix) == "description" && match->field == Field::job)) continue;
            if (prefix == "assigned" && match->field == Field::to) continue;
            if (!prefix.empty()) match->rank += 1000;
            return match;
        }
    }
    return std::nullopt;
}

}  // namespace

std::string_view kind_name(SheetKind kind) {
    return kKindNames.at(static_cast<std::size_t>(kind));
}

std::string_view field_name(Field field) {
    std::string_view rest = kFieldNames;
    for (int i = 0; i < static_cast<int>(field); ++i) rest.remove_prefix(rest.find(' ') + 1);
    return rest.substr(0, rest.find(' '));
}

std::vector<std::string> field_names() {
    std::vector<std::string> names(kFieldCount);
    for (std::size_t field = 0; field < kFieldCount; ++field)
        names[field] = field_name(static_cast<Field>(field));
    return names;
}

std::optional<Field> field_named(std::string_view name) {
    if (const std::size_t place = place_in_list(kFieldNames, name); place < kFieldCount)
        return static_cast<Field>(place);
    const std::optional<FieldMatch> match = match_field(parse_heading(name), SheetKind::operations);
    return match ? std::optional(match->field) : std::nullopt;
}

bool has_field(SheetKind kind, Field field) {
    return std::ranges::any_of(kFieldKeys, [&](const FieldKeys& entry) {
        return entry.field == field && (entry.kinds & kind_bit(kind)) != 0;
    });
}

bool is_time_field(Field field) {
    return field == Field::duration || field == Field::per_piece || field == Field::setup ||
           field == Field::remaining || field == Field::mtbf || field == Field::mttr;
}

std::optional<FieldMatch> match_field(const Heading& heading, SheetKind kind) {
    if (heading.is_rate) {
        const bool is_speed =
            heading.key.empty() || is_listed("rate runrate speed output productionrate", heading.key);
        return is_speed && kind == SheetKind::operations
                   ? std::optional(FieldMatch{Field::per_piece, 50'000, false})
                   : std::nullopt;
    }
    if (heading.seconds == 86'400 && has_field(kind, Field::days)) {  // where "day" is no unit
        if (heading.key.empty() || is_listed("week ofweek working work", heading.key))
            return FieldMatch{Field::days, 0, false};
        if (kind == SheetKind::machines && heading.key.ends_with("shiftsper"))
            return FieldMatch{Field::shifts, 1, false};
    }
    std::optional<FieldMatch> match = match_affixed(heading, heading.key, kind);
    if (const std::size_t place = heading.key.rfind("current");
        !match && place != std::string::npos && place > 2) {
        // "Qty done at current op"
        match = match_key(heading, std::string_view(heading.key).substr(0, place - 2), 0, kind);
        if (match && match->field != Field::pieces_done && match->field != Field::remaining) match.reset();
    }
    // "Machine hours" is a machine time. A "standard minute" may be for a piece or for the lot.
    if (!match && (heading.seconds > 0 || heading.pieces > 0) && heading.key != "std") {
        match = match_affixed(heading, heading.key + "time", kind);
        if (match && heading.key.empty()) match->rank += 2000;
    }
    if (match && match->field == Field::duration && heading.pieces > 0) match->field = Field::per_piece;
    return match;
}

std::size_t fields_named(const std::vector<Heading>& headings) {
    std::bitset<kFieldCount> named;
    for (const Heading& heading : headings) {
        if (heading.text.empty() || is_ascii_digit(heading.text.front()) ||
            (heading.key.empty() && heading.pieces == 0))
            continue;
        for (int kind = 0; kind < static_cast<int>(SheetKind::unknown); ++kind) {
            const std::optional<FieldMatch> match = match_field(heading, static_cast<SheetKind>(kind));
            if (!match) continue;
            named.set(static_cast<std::size_t>(match->field));
            break;
        }
    }
    return named.count();
}

}  // namespace tokenrace::core
