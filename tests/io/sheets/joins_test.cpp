#include "tests/io/sheets/reading.hpp"

namespace tokenrace::test {
namespace {

const Source kGearRouting{"routing.csv",
                          "product_id,operation_sequence,machine_id,minutes_per_unit,setup_minutes\n"
                          "gear,1,saw,2,8\ngear,2,lathe,4,14\npin,1,saw,1,5\n007,1,lathe,1,5\n"};

SheetShop gears_with(const std::string& name, const std::string& text) {
    return SheetShop({kGearRouting,
                      {"orders.csv", "Order,Part,Qty,Release\nA,gear,10,2027-01-04\nB,pin,5,2027-01-04\n"},
                      {name, text}});
}

/// Such as "6-14 30-38", in hours from Monday 00:00.
std::string hours_of(const Shop& shop, ShopIndex resource) {
    std::string text;
    if (shop.resources.at(resource).shift == kNoShopIndex) return "always";
    for (const auto& [from, to] : shop.shifts.at(shop.resources[resource].shift).spans)
        text += fmt::format("{}{}-{}", text.empty() ? "" : " ", from.count() / 3600, to.count() / 3600);
    return text;
}

}  // namespace

TEST_CASE("orders take the routings of their parts") {
    const SheetShop read(
        {{"orders.csv",
          "order_id,product_id,quantity,due,priority,status\nA,Gear,10,90,High,open\nB,gear,1,50,low,\n"
          "B,7,2,50,,\nC,pin,1,9,,Completed\n"},
         kGearRouting});
    REQUIRE(read.shop.jobs.size() == 3);
    CHECK(read.route(0) == "(saw 20 -> lathe 40)");
    CHECK(read.shop.jobs[0].weight == 2);
    CHECK(read.shop.jobs[1].name == "B/gear");
    CHECK(read.route(2) == "lathe 2");
    CHECK_THAT(read.warnings(), mentions("orders.csv:5: 'C' is done, and is left out"));
    const auto with_orders = [](const std::string& rows) {
        return SheetShop({{"o.csv", "order,part,qty\n" + rows}, kGearRouting});
    };
    CHECK_THROWS_WITH(
        with_orders("A,gaer,1\n"),
        mentions("o.csv:2: the order 'A' has no operations, and its part 'gaer' has no routing"));
    CHECK_THROWS_WITH(with_orders("A,gear,1\nA,gear,2\n"),
                      mentions("o.csv:3: the order 'A' is also on line 2"));
    CHECK(SheetShop({{"o.csv", "part,qty\ngear,1\ngear,2\n"}, kGearRouting}).route(1) ==
          "(saw 4 -> lathe 8)");
    CHECK(gears_with("stock.csv", "part,qty\ngear,99\n").shop.jobs.size() == 2);
    CHECK(SheetShop("order,part,qty\nA,gear,3\n\nrouting_id,product_id\nR1,gear\n\nrouting_id,seq,machine,"
                    "min/pc\nR1,1,saw,2\n")
              .route() == "saw 6");
}

TEST_CASE("an order's own operations are joined to its row") {
    const SheetShop read("Job,Due,Weight\nA,9,2\n\nJob,Op,Machine,Time\nA,1,m,3\nB,1,m,4\n");
    CHECK(read.shop.jobs.at(0).due == 9);
    CHECK(read.route(1) == "m 4");
    CHECK_THAT(read.warnings(), mentions("'B' is not in the table of orders"));
    const SheetShop lines("Order,Part,Op,Machine,Time,Qty\nA,x,10,m,1,2\nA,x,20,n,2,2\nA,y,10,n,3,5\n");
    CHECK(lines.route(0) == "(m 1 -> n 2)");
    CHECK(lines.shop.jobs.at(1).name == "A/y");
}

TEST_CASE("a table of machines gives their figures, groups and state") {
    const SheetShop read =
        gears_with("m.csv",
                   "machine_id,machine_type,count,mtbf_hours,mttr_hours,buffer,repair crew,status\n"
                   "L1,lathe,1,10,1,2,fitter,Broken down\nL2,lathe,2,,,,,available\nfitter,,1\n");
    CHECK(read.route() == "(saw 20 -> (L1 40 | L2 40))");
    const ShopResource& first = read.shop.resources.at(0);
    CHECK(first.reliability.uptime == exponential_time(600));
    CHECK(first.buffer == 2);
    CHECK(first.down == 1);
    CHECK(first.crew == 2);
    CHECK_THAT(read.warnings(), mentions("'saw' is not in the table of machines"));
    CHECK(gears_with("m.csv", "Machine,Down until\nsaw,2027-01-04 10:00\n").shop.resources.at(0).closed ==
          std::vector<ShopClosure>{{0, 600}});
    CHECK_THROWS_WITH(gears_with("m.csv", "Machine,Status\nsaw,down\n"),
                      mentions("nothing says for how long"));
}

TEST_CASE("shifts, closures and set-ups come from their own tables") {
    const Shop counted =
        gears_with("m.csv", "Machine,Shifts\nsaw,1\nlathe,3\nx,Sat-Sun 10 pm-6 am\ny,24/7\n").shop;
    CHECK(hours_of(counted, 0) == "6-14 30-38 54-62 78-86 102-110");
    CHECK(hours_of(counted, 1) == "6-30 30-54 54-78 78-102 102-126");
    CHECK(hours_of(counted, 2) == "142-150 166-174");
    CHECK(hours_of(counted, 3) == "always");
    const std::string shifts = "Shift,Days,Start,End\nearly,\"Mon, Wed\",6:00,14:00\nlate,Tue,14:00,22:00\n";
    CHECK(hours_of(gears_with("m.csv", "Machine,Shift\nsaw,Early + late\n\n" + shifts).shop, 0) ==
          "6-14 54-62 38-46");
    CHECK(hours_of(gears_with("s.csv", shifts).shop, 1) == "6-14 54-62 38-46");
    CHECK_THROWS_WITH(gears_with("m.csv", "Machine,Shift\nsaw,erly\n\n" + shifts),
                      mentions("Did you mean 'early'?"));
    CHECK(gears_with("maintenance.csv", "Machine,From,To\nsaw,2027-01-05,2027-01-05\n")
              .shop.resources.at(0)
              .closed == std::vector<ShopClosure>{{1440, 2880}});
    CHECK_THAT(gears_with("windows.csv", "Machine,Start,End\nsaw,2027-01-05,2027-01-06\n").warnings(),
               mentions("ignoring this table"));
    for (const std::string text : {"from_family,to_family,hours\ngear,PIN,0.5\nnut,pin,1\n",
                                   "From (min),gear,pin\ngear,0,30\npin,,0\n"}) {
        const Shop shop = gears_with("changeovers.csv", text).shop;
        CHECK(shop.resources.at(0).changeovers ==
              std::vector<ShopChangeover>{{"gear", "pin", fixed_time(30)}});
        CHECK(shop.resources.at(1).changeovers.empty());
    }
}

TEST_CASE("a row of totals is skipped when its sums stand before its label") {
    const SheetShop read({{"o.csv", "Qty,Part,Order\n10,gear,A\n5,pin,B\n15,,Total\n"}, kGearRouting});
    CHECK(read.shop.jobs.size() == 2);
}

TEST_CASE("working hours and closures are found under headers of any wording") {
    for (const std::string header : {"Working Hours", "Open", "Betriebszeiten"}) {
        const Shop shop =
            gears_with("m.csv", "Machine,Lunch," + header +
                                    "\nsaw,12:00-12:30,Sat 06:00-14:00\nlathe,12:00-12:30,24/7\n")
                .shop;
        CHECK(hours_of(shop, 0) == "126-134");
        CHECK(hours_of(shop, 1) == "always");
    }
    CHECK_THAT(gears_with("m.csv", "Machine,Count,Working Hours\nsaw,1,40\n").warnings(),
               mentions("without 'Working Hours', the results may be too early"));
    for (const std::string headers : {"Stop From,Stop Until", "PM start,PM end", "Out from,Out to"}) {
        CHECK(gears_with("maintenance.csv",
                         "Machine," + headers + ",Assigned to\nsaw,2027-01-05 06:00,2027-01-05 07:00,x\n")
                  .shop.resources.at(0)
                  .closed == std::vector<ShopClosure>{{1800, 1860}});
    }
}

TEST_CASE("an order's row may name the step that it has reached") {
    const auto at = [](const std::string& header, const std::string& cells) {
        return SheetShop({{"o.csv", "Order,Part,Qty,Release," + header + "\nA,gear,10,2027-01-04," + cells},
                          kGearRouting});
    };
    CHECK(at("Next op", "").shop.jobs.at(0).done == 0);
    CHECK(at("Current Operation No.", "002").shop.jobs.at(0).done == 1);
    CHECK(at("Last op done", "0").shop.jobs.at(0).done == 0);
    CHECK(at("Last op done", "Lathe").shop.jobs.at(0).done == 2);
    CHECK(at("Next op,Left (h)", "2,0.5").shop.jobs.at(0).remaining == 30);
    CHECK(at("Next op,Qty Completed", "2,4").shop.jobs.at(0).remaining == 24);
    CHECK(at("Rush?", "Y").shop.jobs.at(0).weight == 4);
    CHECK(at("Req. Ship Date", "2027-01-04").shop.jobs.at(0).due == 1440);
    CHECK_THROWS_WITH(SheetShop({{"o.csv", "Order,Part,Wear\nA,gear,3"}, kGearRouting}, {{{"mtbf", "Wear"}}}),
                      mentions("orders, which have no field 'mtbf'"));
    CHECK_FALSE(at("Next op,Remaining", "2,4").shop.jobs.at(0).remaining);
    const SheetShop midway = at("Last op done,Qty Done at Current Op", "1,4");
    CHECK(midway.shop.jobs.at(0).remaining == 24);
    CHECK_THAT(midway.warnings(), !mentions("finished goods"));
    CHECK_THAT(at("Next op", "2").warnings(), mentions("Give the present time with --start"));
    CHECK_THROWS_WITH(at("Next op", "3"),
                      mentions("o.csv:2: column 'Next op' has \"3\", which is not a step of its route"));
}

TEST_CASE("a status says how far an order has got") {
    const std::string header = "Order,Op,Machine,min/pc,Qty,Status,Qty done\n";
    const SheetShop read(
        header +
        "A,10,m,1,10,REL CNF\nA,20,n,2,10,In Progress,4\nA,30,m,3,10,Not done\n"
        "B,10,m,1,10,open\nB,20,n,2,10,Complete\nB,30,n,9,10,cancelled\nC,10,n,1,10,running,5\n");
    CHECK(read.shop.jobs.at(0).done == 1);
    CHECK(read.shop.jobs.at(0).remaining == 12);
    CHECK(read.route(1) == "(n 20 -> m 10)");
    CHECK(read.shop.jobs.at(1).done == 1);
    CHECK_FALSE(read.shop.jobs.at(2).remaining);
    CHECK(read.route(2) == "n 5");
    for (const char* text : {"shop:6: a step of 'B' is done while", "shop:7: the step is cancelled",
                             "shop:8: the step is under way, but"})
        CHECK_THAT(read.warnings(), mentions(text));

    const Source midweek = sheet_file("midweek.csv");
    std::size_t marked = 0, done = 0;
    for (std::size_t at = 0; (at = midweek.text.find(",done", at + 1)) != std::string::npos;) ++marked;
    const Shop shop = SheetShop({midweek}, {.start = "2027-01-06T06:00"}).shop;
    for (const ShopJob& job : shop.jobs) done += job.done;
    CHECK(done == marked);
    CHECK(shop.jobs.at(0).release == -54 * 60);
}

}  // namespace tokenrace::test
