"""Made-up files in the shapes that the platforms export. In each, s1 has both answers right and s2 only the second."""

SLOPE_ASK, OUTLIERS_ASK = "Give the slope for TAX.", "List the outliers you find."
QUESTIONS = [
    {"id": "slope", "ask": SLOPE_ASK, "answer": "fit.coefficients[TAX].estimate", "marks": 3},
    {"id": "outliers", "ask": OUTLIERS_ASK, "answer": "cases.outlier"},
]

MOODLE_HEAD = '\ufeff"Last name","First name","Email address",Status,Started,Completed,Duration,Grade/4.00'
MOODLE_QUIZ = f"""{MOODLE_HEAD},"Response 1","Response 2"
One,Student,s1@uni.example,Finished,"1 December 2026  9:00 AM","1 December 2026  9:30 AM","30 mins",0.00,'-34.79,40
Two,Student,s2@uni.example,Finished,"1 December 2026  1:00 PM","1 December 2026  1:05 PM","5 mins",0.00,-,40
"""
MOODLE_WORDED = f"""{MOODLE_HEAD},"Question 1","Response 1","Right answer 1","Question 2","Response 2","Right answer 2"
One,Student,s1@uni.example,Finished,,,,0.00,"Use your data. {SLOPE_ASK}",-34.79,*,"{OUTLIERS_ASK}",40,*
Two,Student,s2@uni.example,Finished,,,,0.00,"{OUTLIERS_ASK}",40,*,"Use your data. {SLOPE_ASK}",12,*
Three,Student,s3@uni.example,-,-,-,-,-,-,-,-,-,-,-
"""
CANVAS_QUIZ = f"""name,id,sis_id,section,section_id,section_sis_id,submitted,attempt,2967: Read this first,0.0,\
2969: {OUTLIERS_ASK},1.0,2968: {SLOPE_ASK} One number.,1.0,n correct,n incorrect,score
Student One,501,s1,Stats,7,,2026-12-02 10:00:00 UTC,1,,0.0,40,0.0,-34.79,0.0,0,2,0.0
Student Two,502,s2,Stats,7,,2026-12-01 10:00:00 UTC,1,,0.0,40,0.0,12,0.0,0,2,0.0
"""
CANVAS_NEW_QUIZ = f"""Name,ID,SISID,SectionNames,Submitted,ElapsedTime,Attempt,ItemID,ItemType,{SLOPE_ASK},\
EarnedPoints,Status,ItemID,ItemType,{OUTLIERS_ASK},EarnedPoints,Status,NumberOfCorrect,OverallScore
Student One,501,s1,Stats,2026-12-02 10:00:00 UTC,00:10:00,1,11,numeric,-34.79,0,Graded,12,essay,<p>40</p>,0,Graded,0,0
Student Two,502,s2,Stats,2026-12-02 11:00:00 UTC,00:10:00,1,11,numeric,,0,Not Attempted,12,essay,<p>40</p>,0,Graded,0,0
"""
GOOGLE_SHEET = f"""Timestamp,Email Address,Score,1. {SLOPE_ASK},2. {OUTLIERS_ASK} (1 mark),Any comments?
12/1/2026 9:30:00,s1@uni.example,0 / 4,-34.79,40,
12/1/2026 9:31:00,s2@uni.example,0 / 4,12,case 40,"Too hard, sorry"
"""
GOOGLE_QUIZ = f""""Timestamp","Username","Total score","{SLOPE_ASK}","{SLOPE_ASK} [Score]","{SLOPE_ASK} [Feedback]",\
"Which are outliers?","Which are outliers? [Score]","Which are outliers? [Feedback]"
"2026/12/01 9:30:00 AM GMT+1","s1@uni.example","0.00 / 4","-34.79","-- / 3","","40","-- / 1",""
"2026/12/01 9:31:00 AM GMT+1","s2@uni.example","0.00 / 4","12","-- / 3","","40","-- / 1",""
"""
MICROSOFT_QUIZ = f"""ID,Start time,Completion time,Email,Name,Total points,Quiz feedback,Last modified time,\
Your student number,Points - Your student number,{SLOPE_ASK},Points - {SLOPE_ASK},Feedback - {SLOPE_ASK},\
{OUTLIERS_ASK},Points - {OUTLIERS_ASK},Feedback - {OUTLIERS_ASK}
1,12/1/26 9:00:00,12/1/26 9:30:00,anonymous,,0,,,s1,,-34.79,0,,40,0,
2,12/1/26 9:00:00,12/1/26 9:31:00,anonymous,,0,,,s2,,12,0,,40;,0,
"""

MOODLE_WORKSHEET = """\ufeffIdentifier,"Full name","ID number","Email address",Status,Grade,"Maximum grade",\
"Grade can be changed","Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 71","Student One",s1,s1@uni.example,"No submission",,100.00,Yes,-,-,
"Participant 72","../Student_Two",s2,s2@uni.example,"No submission",,100.00,Yes,-,-,
"Participant 73","Student Three",s3,s3@uni.example,"No submission",55.00,100.00,Yes,-,-,"Agreed by email"
"""
MOODLE_GRADEBOOK = """"First name","Last name","ID number",Institution,"Email address","Quiz: Week 1 (Real)",\
"Assignment: Fuel (Real)","Course total (Real)","Last downloaded from this course"
Student,One,s1,,s1@uni.example,7.00,-,7.00,1796119200
Student,Two,s2,,s2@uni.example,8.00,-,8.00,1796119200
Student,Three,s3,,s3@uni.example,-,-,-,1796119200
"""
CANVAS_GRADEBOOK = """Student,ID,SIS User ID,SIS Login ID,Section,Week 1 (4020),Fuel (4021),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,10.00,8.00,(read only)
"One, Student",501,s1,s1@uni.example,Stats,7.00,,70
"Two, Student",502,s2,s2@uni.example,Stats,8.00,,80
"Three, Student",503,s3,s3@uni.example,Stats,,EX,
"Student, Test",599,,0a1b2c,Stats,,,
"""


def saved(folder, text, name="export.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
