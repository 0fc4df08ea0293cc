export const MILLIS_PER_DAY = 86_400_000;

export interface CivilDate {
  readonly year: number;
  /** 1 to 12. */
  readonly month: number;
  readonly day: number;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
/** Days from 0001-01-01 to 1970-01-01. */
const EPOCH_DAY_NUMBER = 719_162;

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  return DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 && isLeapYear(year) ? 1 : 0);
}

/** Days since 1970-01-01 in the proleptic Gregorian calendar. */
export function epochDay(year: number, month: number, day: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  const thisYear = DAYS_BEFORE_MONTH[month - 1] + (month > 2 && isLeapYear(year) ? 1 : 0) + day - 1;
  return past * 365 + leapDays + thisYear - EPOCH_DAY_NUMBER;
}

export function civilDate(days: number): CivilDate {
  let year = 1970 + Math.floor(days / 365.2425);
  if (epochDay(year, 1, 1) > days) year--;
  else if (epochDay(year + 1, 1, 1) <= days) year++;
  let month = Math.floor((days - epochDay(year, 1, 1)) / 31) + 1;
  if (month < 12 && epochDay(year, month + 1, 1) <= days) month++;
  return { year, month, day: days - epochDay(year, month, 1) + 1 };
}
