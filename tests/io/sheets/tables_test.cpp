#include "io/sheets/typed_dates.hpp"
#include "io/text/strings.hpp"
#include "tests/io/sheets/reading.hpp"

namespace tokenrace::test {
namespace {

const std::string kPlainHeader = "job,operation,machine,duration,mtbf,mttr\n";

SheetShop case_shop(const std::string& name) {
    return SheetShop({sheet_file(name + ".csv")});
}

}  // namespace

TEST_CASE("a table gives the same shop however a spreadsheet saves it") {
    Shop expected =
        SheetShop(kPlainHeader + "a,cut,saw,1.5,1200,30\na,drill,press,2,,\nb,cut,saw,3,,\n").shop;
    CHECK(expected.operations.at(0).duration == fixed_time(1.5));
    CHECK(expected.resources.at(0).reliability == Reliability{exponential_time(1200), exponential_time(30)});
    for (const std::string text :
         {"Job;Operation;Machine;Duration;MTBF;MTTR\na;cut;saw;1,5;1.200;30\na;drill;press;2;;\nb;cut;saw;3;;"
          "\n",
          "sep=;\nWeek 12, plan \"B;;;\n;;;\nJOB;OP;Resource;Time;MTTF;MTTR;\na;cut;saw;1,5;1 "
          "200;30;\n;;;\n;drill;press;2;-;n/a\nb;cut;SAW;3",
          "mttr\tmtbf\tProcessing_Time\tmachine\toperation\tjob\n30\t1.2e3\t1."
          "5\tsaw\tcut\ta\n\t\t2\tpress\tdrill\ta\n30\t1200\t3\tsaw\tcut\tb\n",
          ",job, operation ,machine,\"Duration\n(min)\",MTBF [h],mttr_s\n,\"a\", \"cut\" "
          ",saw,\"1.5\",20,\"1,800\"\n,a,drill,press,2\n,b,cut,saw,3\n,Total,,,6.5\n",
          "JobId,OpName,WorkCentre,CycleTime,MTBF,MTTR\n,,,min,h,[min]\na,cut,saw,90 "
          "s,20,0:30:00\na,drill,press,2\nb,cut,saw,3\n",
          "| job | task | machine | time | mtbf | mttr |\n|---|---|---|---|---|---|\n| a | | | | | |\n| | "
          "cut | saw | 1.5 | 1200 | 30 |\n| | drill | press | 2 | | |\n| b | cut | saw | 3 | | |\n"}) {
        CAPTURE(text);
        const SheetShop read(text);
        expected.unit = read.shop.unit;
        CHECK(read.shop == expected);
        CHECK(read.warnings().empty());
    }
}

TEST_CASE("rows become routes") {
    CHECK(SheetShop(kPlainHeader + "a,cut,saw,1\nb,x,saw,1\na,turn,l1,1\na,turn,l2,2\na,cut,saw | laser,1\n")
              .route() == "(saw 1 -> (l1 1 | l2 2) -> (saw 1 | laser 1))");
    CHECK(SheetShop(kPlainHeader + "a,cut,saw,1\na,cut,saw,2\n").route() == "(saw 1 -> saw 2)");
    CHECK(SheetShop(kPlainHeader + "a,20,m1,1\na,100,m2,1\na,3,m3,1\n").route() == "(m3 1 -> m1 1 -> m2 1)");
    const SheetShop parallel(
        "job,step,operation,machine,duration\na,2,paint,booth,1\na,1,cut,saw,1\na,2,label,,1\n");
    CHECK(parallel.route() == "(saw 1 -> (booth 1 &  1))");
    CHECK_THAT(parallel.warnings(),
               mentions("shop:4: the row and line 2 are one step of 'a', so they run side by side"));
    CHECK(SheetShop("job,machine,time\na,m,1\na,n,2\n").route() == "(m 1 -> n 2)");
    CHECK(SheetShop("job,description,machine,time\na,pin,m,1\na,pin,n,2\n").route() == "(m 1 -> n 2)");
    CHECK(SheetShop("Order,Sequence,Operation,Work cntr.,Time\n7,0,0020,m,1\n7,0,0010,n,2\n").route() ==
          "(n 2 -> m 1)");
    CHECK(SheetShop("Job,Op,Operation Name,Machine,Time\na,20,mill,m,1\na,10,mill,n,2\n").route() ==
          "(n 2 -> m 1)");
    CHECK(case_shop("op_seq").route() == "(V1 18 -> V2 10)");
    CHECK(case_shop("camel_case").route() == "(saw 2 -> mill 3)");
    CHECK(case_shop("op_number_and_name").shop.operations.at(1).name == "turn");
    CHECK(case_shop("order_and_part").shop.jobs.at(0).name == "1001");
    CHECK(case_shop("nfd_job").route() == "(saw 3 -> lathe 4)");
    CHECK_THAT(case_shop("empty_machine_column").warnings(), mentions("no row has a machine"));
    CHECK_THROWS_WITH(case_shop("two_orders_same_part"), mentions(".csv:4: the row repeats line 2"));
}

TEST_CASE("a cell may list machines and amounts") {
    CHECK(case_shop("amount_in_cell").route() == "3*basic 2");
    CHECK(case_shop("machine_list").route() == "(VMC 1 10 | VMC 2 10)");
    const std::vector<std::pair<std::string, std::string>> cases{
        {"M1/M2", "(M1 1 | M2 1)"},    {"saw or laser", "(saw 1 | laser 1)"},
        {"['a', 'b']", "(a 1 | b 1)"}, {"saw; laser", "(saw 1 | laser 1)"},
        {"saw & man", "saw+man 1"},    {"Deburr/Wash", "Deburr/Wash 1"},
        {"5x mill", "5x mill 1"},      {"Lathe, big", "Lathe, big 1"}};
    for (const auto& [cell, route] : cases)
        CHECK(SheetShop(fmt::format("{}a,x,\"{}\",1\nb,x,saw,1\nb,y,man,1\n", kPlainHeader, cell)).route() ==
              route);
}

TEST_CASE("a table may run across the page") {
    CHECK(case_shop("wide_sheet").route() == "(M1 3 -> M2 4 -> M3 5)");
    const SheetShop flow(",Cutting time (min),Oven (h),Due,Total\nA,3,,9,3\nB,0,2,8,2\n");
    CHECK(flow.route(0) == "Cutting 3");
    CHECK(flow.route(1) == "Oven 120");
    CHECK(flow.shop.jobs.at(1).due == 8);
    CHECK(SheetShop("job,op,M1,M2\nA,1,3,4\nA,2,-,5\n").route() == "((M1 3 | M2 4) -> M2 5)");
    CHECK(SheetShop("Job,Machine 1,Time 1,Machine 2,Time 2\nA,m,2,n,3\nB,n,1,,\n").route() == "(m 2 -> n 3)");
    CHECK_THROWS_WITH(SheetShop("job,M1,M2\nA,3,4\nB,1O,5\n"),
                      mentions("shop:3: column 'duration' has \"1O\""));
}

TEST_CASE("a time for each piece makes the quantity a lot") {
    for (const std::string column :
         {"Run (min/pc);2", "minutes_per_unit;2", "Cycle time per part (s);120", "Rate (pcs/h);30",
          "Run hrs/100;3,3333333333", "RunTime;2", "Run time;20;Base qty;10"}) {
        std::string header = "Order;Machine;Qty;Setup (min)", row = "A;saw;5;30";
        bool is_header = true;
        for (const std::string_view piece : split_at(column, ';'))
            (std::exchange(is_header, !is_header) ? header : row) += ";" + std::string(piece);
        CAPTURE(column);
        const Shop shop = SheetShop(fmt::format("{}\n{}", header, row)).shop;
        const double minutes = static_cast<double>(shop.unit.value_or(TimeUnit::day)) / 60;
        CHECK(shop.jobs.at(0).executions == 1);
        CHECK(mean_work(shop.operations.at(0), shop.jobs.at(0)) * minutes == Approx(10));
        CHECK(mean_of(shop.operations.at(0).setup) * minutes == Approx(30));
    }
    CHECK(SheetShop("job,machine,run time,qty\na,m,2,5\n").shop.jobs.at(0).executions == 5);
    CHECK(SheetShop("job,machine,total time,qty\na,m,2,5\n").shop.jobs.at(0).executions == 1);
    CHECK(SheetShop("Job,Sequence,Work_Center,Est_Setup_Hrs,Est_Run_Hrs,Est_Total_Hrs,Make_Quantity\na,1,m,1,"
                    "2,3,50\n")
              .route() == "m 2");
    CHECK(SheetShop("JobNum,OprSeq,ResourceGrpID,EstSetHours,EstProdHours,RunQty\na,10,m,1,2,50\n")
              .shop.jobs.at(0)
              .executions == 1);
    CHECK(SheetShop("job,machine,setup,min/pc,duration,qty\na,m,3,2,13,5\n").route() == "m 10");
    CHECK(SheetShop("job,machine,min/pc,duration,qty\na,m,2,60,5\n").route() == "m 70");
    CHECK(SheetShop("job,machine,time,time unit\na,m,30,MIN\na,n,2,HOURS\n").route() == "(m 30 -> n 120)");
    CHECK(SheetShop("job,machine,time (hh:mm)\na,m,1:30\na,n,1h15\n").route() == "(m 90 -> n 75)");
    CHECK(SheetShop("job,machine,time\na,m,\"uniform(2, 4)\"\n").shop.operations.at(0).duration.law ==
          Law::uniform);
}

TEST_CASE("dates are read as people type them") {
    for (const char* text :
         {"2027-01-14 14:30", "2027/1/14T14:30:00Z", "14.01.27 14.30", "1/14/2027 2:30 PM", "14-Jan-27 1430",
          "Thu, 14th January 2027, 14h30", "Jan 14, 2027 at 2:30pm", "20270114T14:30:00.000+01:00"}) {
        CAPTURE(text);
        const TypedDate date = parse_typed_date(text).value_or(TypedDate{});
        CHECK(date.day(false) == 20'832);  // 57 years with 14 leap days, and 13 days
        CHECK(date.seconds == 14 * 3600 + 30 * 60);
    }
    for (const char* text :
         {"2027-02-30", "14 Jan", "14 Jan 10:00", "13/13/2027", "2027-01-14 25:00", "soon", "1.5", ""})
        CHECK_FALSE(parse_typed_date(text));

    const std::string header = "job,machine,time (h),release,due\n";
    const Shop shop =
        SheetShop(header + "a,m,1,04/01/2027 06:00,05/01/2027\nb,m,1,13/01/2027,14/01/2027 12:00\n").shop;
    CHECK(iso_text(shop.start.value_or(WallTime())) == "2027-01-04T00:00:00");
    CHECK(shop.jobs.at(0).release == 6);
    CHECK(shop.jobs.at(0).due == 48);
    CHECK(shop.jobs.at(1).due == 10 * 24 + 12);
    const std::string open = header + "a,m,1,04/01/2027,04/02/2027\n";
    CHECK_THROWS_WITH(
        SheetShop(open),
        mentions(
            "shop:2: column 'release' has \"04/01/2027\", in which the day and the month could be swapped"));
    CHECK(SheetShop(open, {.dates = "mdy"}).shop.jobs.at(0).due == 48);
    CHECK(SheetShop(open, {.dates = "dmy"}).shop.jobs.at(0).due == 32 * 24);
    CHECK_THROWS_WITH(SheetShop(header + "a,m,1,,13/01/2027\nb,m,1,,01/13/2027\n"),
                      mentions("but line 2 has the day first"));
    const SheetShop unplaced(header + "a,m,1,,2027-01-05\n");
    CHECK_FALSE(unplaced.shop.jobs.at(0).due);
    CHECK_THAT(unplaced.warnings(), mentions("dates are left out"));
    CHECK(SheetShop(header + "a,m,1,,2027-01-05\n", {.start = "2027-01-05T06:00"}).shop.jobs.at(0).due == 18);
    CHECK(
        SheetShop("job,machine,hours,due date\na,m,1,46392\n", {.start = "2027-01-05"}).shop.jobs.at(0).due ==
        24);
    CHECK(SheetShop(header + "a,m,1,46391,46392\n").shop.jobs.at(0).due == 48);
    CHECK(SheetShop(header + "a,m,1,0,46392\n").shop.jobs.at(0).due == 46'392);
    CHECK(case_shop("release_due").shop.jobs.at(0).release == 10);
}

TEST_CASE("a table's figures can be set, in the units of their columns") {
    const SheetShop read(
        "job,operation,machine,duration (min),qty,MTBF (h),MTTR (h),notes\na,cut,saw + worker,1,4,8,,x\n", {},
        {{"saw.count", 2}, {"saw.mttr", 2}, {"a.lot_size", 3}, {"a.quantity", 5}, {"buffers", 0}});
    CHECK(read.shop.resources.at(0).count == 2);
    CHECK(read.shop.resources.at(0).reliability == Reliability{exponential_time(480), exponential_time(120)});
    CHECK(read.loaded.parameters.at("saw.mtbf") == 8);
    CHECK(read.shop.jobs.at(0).executions == 5);
    CHECK(read.shop.jobs.at(0).lot_size == 3);
    CHECK_FALSE(read.shop.has_buffers);
    CHECK_THAT(read.warnings(), mentions("shop:1: ignoring the column 'notes'"));
    CHECK_THAT(SheetShop(kPlainHeader + "a,x,saw1,1\na,y,\uFF53aw\uFF11,1").warnings(),
               mentions("are read as two machines"));
    CHECK_THAT(SheetShop(kPlainHeader + "a,x,Saw 1,1\na,y,saw-1,1").warnings(),
               mentions("'Saw 1' and 'saw-1' are read as two machines"));
}

TEST_CASE("a missing column is named, with the option that mends it") {
    const std::string text = "Ticket,Where,Std Min\nA,saw,3\n";
    CHECK_THROWS_WITH(
        SheetShop(text),
        mentions(R"(--column job="Ticket" --column machine="Where" --column duration="Std Min")"));
    const SheetShop read(text, {{{"job", "Ticket"}, {"machine", "where"}, {"duration", "Std Min"}}});
    CHECK(read.route() == "saw 3");
    CHECK(read.loaded.tables.at(0).columns.at(2).meaning == "duration, in min");
    CHECK_THROWS_WITH(SheetShop(text, {{{"job", "Tiket"}}}), mentions("Did you mean 'Ticket'?"));
    CHECK_THROWS_WITH(SheetShop(text, {{{"durration", "Std Min"}}}), mentions("Did you mean 'duration'?"));
    CHECK_THROWS_WITH(case_shop("machines"),
                      mentions("the table lists machines, and no table lists operations"));
}

TEST_CASE("a bad table is refused with its line and cause") {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"title\njob,operation,machine,durtion\na,x,m,1\n", "shop:2: the header has no 'duration' column"},
        {"job,job,operation,machine,duration\na,a,x,m,1\n",
         "shop:1: the columns 'job' and 'job' both give the job"},
        {kPlainHeader, "shop:1: the table has no rows"},
        {kPlainHeader + "a,\"x\ny\",m,1\n\na,y,m,1O\n",
         "shop:5: column 'duration' has \"1O\", which is not a number"},
        {kPlainHeader + "a,x,m\x03,1\n", "shop:2: the cell \"m?\" holds a control character"},
        {"job,operation,where,how long\n", "no 'machine' or 'duration' column"},
        {kPlainHeader + "a,x,m,-1\n", "shop:2: column 'duration' has \"-1\", which is negative"},
        {kPlainHeader + "a,x,m,nan\n", "shop:2: column 'duration' has \"nan\", which is not a number"},
        {kPlainHeader + "a,x,m\n", "shop:2: column 'duration' is empty"},
        {kPlainHeader + "a,x,#N/A,1\n",
         "shop:2: column 'machine' has \"#N/A\", which is an error of the spreadsheet"},
        {kPlainHeader + "a,x,m,1:30\n", "could be hours and minutes, or minutes and seconds"},
        {kPlainHeader + "a,x,m,1,5,100,2\n", "shop:2: the row has 7 cells and the header has 6"},
        {kPlainHeader + "a,\"x,m,1\n", "shop:2: a cell has an unclosed quote"},
        {kPlainHeader + "a,x,m,1,50\n", "shop:2: machine 'm' has an MTBF and no MTTR"},
        {kPlainHeader + "a,x,m,1,0,1\n", "shop:2: machine 'm' has an MTBF of 0"},
        {kPlainHeader + "a,x,m,1,50,2\na,y,m,1,60,2\n",
         "shop:3: column 'mtbf' has \"60\", but line 2 gives 'm' another value"},
        {kPlainHeader + "a,x,m,1\nChecked by,,,1\n", "shop:3: column 'operation' is empty"},
        {"job;operation;machine;duration\na;x;m;1,500\n",
         "shop:2: column 'duration' has \"1,500\", which could be 1500 or 1.500"},
        {"job,operation,machine,duration (min),mtbf (shifts)\na,x,m,1\n",
         "shop:1: cannot convert 'mtbf (shifts)'"}};
    for (const auto& [text, message] : cases) CHECK_THROWS_WITH(SheetShop(text), mentions(message));
}

}  // namespace tokenrace::test
